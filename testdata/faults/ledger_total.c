/* Knuth's two-sum: adds the sum's rounding error to *lost. */
static double two_sum(double a, double b, double *lost)
{
    double sum = a + b;
    double b_part = sum - a;
    double a_part = sum - b_part;
    *lost += (a - a_part) + (b - b_part);
    return sum;
}

double ledger_total(double a, double b, double c)
{
    double lost = 0.0;
    double sum = two_sum(a, b, &lost);
    sum = two_sum(sum, c, &lost);
    return sum + lost;
}
