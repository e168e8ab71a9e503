#include <math.h>

/* Belief in the first of two hit rates after an unbroken run of hits. */
double streak_posterior(double prior, double first, double second, int hits)
{
    double for_first = prior;
    double for_second = 1.0 - prior;
    for (int i = 0; i < hits; i++) {
        for_first *= first;
        for_second *= second;
    }
    return for_first / (for_first + for_second);
}

double streak_posterior_fixed(double prior, double first, double second, int hits)
{
    double against = log((1.0 - prior) / prior) + hits * log(second / first);
    double odds = exp(-fabs(against));
    return (against > 0.0 ? odds : 1.0) / (1.0 + odds);
}
