/* Veltkamp's split: the leading 26 bits. */
static double leading(double x)
{
    double spread = 134217729.0 * x;
    return spread - (spread - x);
}

/* a * b - 1, with the product's rounding error recovered by Dekker's method. */
double product_excess(double a, double b)
{
    double a_high = leading(a);
    double a_low = a - a_high;
    double b_high = leading(b);
    double b_low = b - b_high;
    double product = a * b;
    double lost = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
    return (product - 1.0) + lost;
}
