/* The normaliser of the weights 1 / (rank + shift). */
float rank_weight_total(float shift, int ranks)
{
    float total = 0.0f;
    for (int rank = 1; rank <= ranks; rank++) {
        float weight = 1.0f / ((float)rank + shift);
        total += weight;
    }
    return total;
}

float rank_weight_total_fixed(float shift, int ranks)
{
    double total = 0.0;
    for (int rank = 1; rank <= ranks; rank++) {
        float weight = 1.0f / ((float)rank + shift);
        total += weight;
    }
    return (float)total;
}
