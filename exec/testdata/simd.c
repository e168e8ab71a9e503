// The x86 intrinsics that have no counterpart in plain IR.
#include <immintrin.h>
#include "cases.h"

#define PUT_LANES(vector) do { __typeof__(vector) v_ = (vector); for (int i = 0; i < sizeof v_ / sizeof v_[0]; i++) PUT(v_[i]); } while (0)

ANY(doubles) {
  __m256d a = _mm256_loadu_pd(in), b = _mm256_permute4x64_pd(a, 0x72);
  __m128d low = _mm_loadu_pd(in), high = *(const volatile __m128d_u *)(in + 2);
  PUT_LANES(_mm256_min_pd(a, b)); PUT_LANES(_mm_max_pd(low, high)); PUT_LANES(_mm_min_sd(low, high));
  PUT_LANES(_mm256_hadd_pd(a, b)); PUT_LANES(_mm256_addsub_pd(a, b)); PUT_LANES(_mm256_blendv_pd(a, b, a));
  PUT_LANES(_mm256_floor_pd(a)); PUT_LANES(_mm_round_pd(low, _MM_FROUND_CUR_DIRECTION)); PUT_LANES(_mm_ceil_sd(low, high));
  PUT_LANES(_mm_cvtpd_ps(low)); PUT_LANES((__v4si)_mm256_cvttpd_epi32(a)); PUT_LANES((__v4si)_mm_cvtpd_epi32(high));
  PUT(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_NGE_UQ))), PUT(_mm_movemask_pd(_mm_cmpnlt_sd(low, high)));
  PUT(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ))), PUT(_mm_cvtsd_si32(low));
}

ANY(floats) {
  __m256 a = _mm256_set_ps(X, Y, Z, W, X + 1, Y * 2, Z / 3, W - 4), b = _mm256_permute_ps(a, 0x1b);
  __m256i whole = _mm256_cvtps_epi32(a);
  int shift = count_of(X, 40);
  PUT_LANES(_mm256_hadd_ps(a, b)); PUT_LANES(_mm256_max_ps(a, b)); PUT_LANES(_mm256_sqrt_ps(a));
  PUT_LANES((__v8si)_mm256_slli_epi32(whole, shift)); PUT_LANES((__v8si)_mm256_srai_epi32(whole, shift));
  PUT_LANES((__v8si)_mm256_srli_epi32(whole, shift));
}
