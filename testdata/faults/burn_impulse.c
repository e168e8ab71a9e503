static double thrust(double initial, double t)
{
    return initial * (1.0 + 0.5 * t);
}

double burn_impulse(double initial, double span, int steps)
{
    double dt = span / steps;
    double total = 0.0;
    for (double t = 0.0; t < span; t += dt)
        total += thrust(initial, t) * dt;
    return total;
}

double burn_impulse_fixed(double initial, double span, int steps)
{
    double dt = span / steps;
    double total = 0.0;
    for (int i = 0; i < steps; i++)
        total += thrust(initial, i * dt) * dt;
    return total;
}
