! A little of everything that flang emits.
module shapes
  implicit none
  real(8) :: weights(2, 3) = 0.5d0
contains
  function spread_of(a, shift) result(r)
    real(8), intent(in) :: a(:), shift
    real(8) :: r
    r = maxval(a) - sum(a * shift) / size(a) + weights(1, 2)
  end function

  subroutine rotate(z, n, out)
    complex(8), intent(in) :: z
    integer, intent(in) :: n
    real(4), intent(out) :: out(n)
    integer :: i
    if (n < 0) stop 'negative'
    do i = 1, n
      out(i) = real(abs(z**i / (z + 1)), 4)
    end do
  end subroutine
end module
