double reading_variance(double a, double b, double c, double d)
{
    double readings[4] = {a, b, c, d};
    double sum = 0.0;
    double squares = 0.0;
    for (int i = 0; i < 4; i++) {
        sum += readings[i];
        squares += readings[i] * readings[i];
    }
    double spread = squares - sum * sum / 4.0;
    return spread / 3.0;
}

double reading_variance_fixed(double a, double b, double c, double d)
{
    double offsets[4] = {0.0, b - a, c - a, d - a};
    double mean = 0.0;
    for (int i = 0; i < 4; i++)
        mean += offsets[i] / 4.0;
    double spread = 0.0;
    for (int i = 0; i < 4; i++)
        spread += (offsets[i] - mean) * (offsets[i] - mean);
    return spread / 3.0;
}
