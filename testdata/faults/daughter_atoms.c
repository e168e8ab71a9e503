#include <math.h>

/* Share of a decay chain's atoms that are in its second stage at time t. */
double daughter_atoms(double parent, double daughter, double t)
{
    if (parent == daughter)
        return parent * t * exp(-parent * t);
    double fed = exp(-parent * t);
    double lost = exp(-daughter * t);
    double held = fed - lost;
    return parent * held / (daughter - parent);
}

double daughter_atoms_fixed(double parent, double daughter, double t)
{
    double gap = fabs(daughter - parent);
    double slow = exp(-fmin(parent, daughter) * t);
    if (gap == 0.0)
        return parent * t * slow;
    return parent * slow * -expm1(-gap * t) / gap;
}
