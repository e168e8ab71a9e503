C Each comment gives the rewrite of the line below it, or says that there must be none.
      DOUBLE PRECISION FUNCTION DIAG(A, B)
      DOUBLE PRECISION A, B
C     gives: HYPOT(A, B)
      DIAG = DSQRT(A**2
     +             + B**2)
      END
