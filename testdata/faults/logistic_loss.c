#include <math.h>

static double sigmoid(double z)
{
    return 1.0 / (1.0 + exp(-z));
}

double logistic_loss(double score, int label)
{
    double margin = label ? score : -score;
    double likelihood = sigmoid(margin);
    return -log(likelihood);
}

double logistic_loss_fixed(double score, int label)
{
    double margin = label ? score : -score;
    return log1p(exp(-margin));
}
