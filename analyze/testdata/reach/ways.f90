! Each fault lies behind a construct of today's Fortran.
module ways
  implicit none
  type spring
    real(8) :: stretch
  contains
    procedure :: slack
    procedure :: doubled
  end type
contains
  real(8) function slack(self)
    class(spring), intent(in) :: self
    slack = self%stretch
  end function

  real(8) function doubled(self)
    class(spring), intent(in) :: self
    doubled = exp(self%slack()) - 1 ! want: cancellation
  end function

  real(8) function last_drop(angles, scale)
    real(8), contiguous, intent(in) :: angles(:)
    logical, intent(in) :: scale
    last_drop = 0
    if (scale) last_drop = 1 - cos(angles(size(angles))) ! want: cancellation
  end function

  subroutine declared(n, y, mode, x)
    integer, intent(in) :: n, mode
    real(8), intent(inout) :: y(n)
    real(8), intent(in) :: x
    if (mode == 7) y(n) = cosh(x) - 1 ! want: cancellation
  end subroutine
end module
