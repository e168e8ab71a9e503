! Each comment gives the rewrite of the line below it, or says that there must be none.
module tanks
  integer, parameter :: wp = kind(1d0)
  real(wp), parameter :: gap = 0.3_wp
contains
  real(wp) function shifted(v)
    real(wp), intent(in) :: v(-1:1)
    ! gives: 2.0_wp * sin(0.5_wp * (v(0) * v(-1))) * sin(0.5_wp * (v(0) * v(-1)))
    shifted = 1.0_wp - cos(v(0) * v(-1))
  end function
  real(wp) function continued(t)
    real(wp), intent(in) :: t
    ! gives: gap / (sqrt(gap + t) + sqrt(t))
    continued = 3 * (sqrt(gap + t) & ! the nearer
      & - sqrt(t)) - t * 0
  end function
end module
