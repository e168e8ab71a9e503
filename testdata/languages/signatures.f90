! Faults behind each kind of Fortran signature. A "want" comment marks the line to blame; all other lines are sound.
module decay
  implicit none

  type interval
    real(4) :: low, high
  end type

  type history
    real(8), allocatable :: values(:)
    integer :: steps
  end type

  type sample
    integer :: atoms
    real(8) :: rate, position(3)
    type(interval) :: bounds
  end type

contains

  real(8) function by_reference(x)
    real(8), intent(in) :: x
    by_reference = exp(x) - 1 ! want: cancellation
  end function

  real(8) function by_reference_sound(x)
    real(8), intent(in) :: x
    by_reference_sound = tanh(x)
  end function

  real(4) function by_value(x)
    real(4), value :: x
    by_value = exp(x) - 1 ! want: cancellation
  end function

  real(8) function switches(x, negate, repeats)
    real(8), intent(in) :: x
    logical, intent(in) :: negate
    integer, intent(in) :: repeats
    switches = x
    if (negate .and. repeats > 1) then
      switches = 1 - exp(x) ! want: cancellation
    end if
  end function

  subroutine two_outputs(x, sound, faulty)
    real(8), intent(in) :: x
    real(8), intent(out) :: sound, faulty
    sound = tanh(x)
    faulty = exp(x) - 1 ! want: cancellation
  end subroutine

  subroutine explicit_shape(points, a, b)
    integer, intent(in) :: points
    real(8), intent(in) :: a(points)
    real(8), intent(out) :: b(points)
    integer :: i
    do i = 1, points
      b(i) = exp(a(i)) - 1 ! want: cancellation
    end do
  end subroutine

  real(8) function explicit_shape_sound(k, a)
    integer, intent(in) :: k
    real(8), intent(in) :: a(k)
    explicit_shape_sound = maxval(a)
  end function

  real(8) function fixed_shape(m)
    real(8), intent(in) :: m(2, 3)
    fixed_shape = exp(m(1, 2)) - 1 ! want: cancellation
  end function

  real(8) function assumed_shape(a)
    real(8), intent(in) :: a(:)
    assumed_shape = exp(a(size(a))) - 1 ! want: cancellation
  end function

  real(4) function assumed_matrix(m)
    real(4), intent(in) :: m(:, :)
    assumed_matrix = exp(m(2, 3)) - 1 ! want: cancellation
  end function

  real(8) function assumed_shape_sound(a)
    real(8), intent(in) :: a(:)
    assumed_shape_sound = maxval(a)
  end function

  complex(8) function complex_double(z)
    complex(8), intent(in) :: z
    real(8) :: part
    part = exp(real(z)) - 1 ! want: cancellation
    complex_double = cmplx(part, aimag(z), 8)
  end function

  complex(4) function complex_single(z)
    complex(4), intent(in) :: z
    real(4) :: part
    part = exp(aimag(z)) - 1 ! want: cancellation
    complex_single = cmplx(real(z), part)
  end function

  real(8) function derived(s)
    type(sample), intent(in) :: s
    derived = s%rate
    if (s%atoms > 0) then
      derived = exp(s%position(2)) - 1 ! want: cancellation
    end if
  end function

  real(8) function polymorphic(self)
    class(sample), intent(in) :: self
    polymorphic = exp(self%rate) - 1 ! want: cancellation
  end function

  function derived_result(x)
    real(4), intent(in) :: x
    type(interval) :: derived_result
    derived_result%low = x
    derived_result%high = exp(x) - 1 ! want: cancellation
  end function

  function array_result(x)
    real(8), intent(in) :: x
    real(8) :: array_result(2)
    array_result(1) = x
    array_result(2) = exp(x) - 1 ! want: cancellation
  end function

  ! The operation that cancels lies in Fortran's runtime, or in code that the compiler writes.
  real(8) function inside_sum(x)
    real(8), intent(in) :: x
    inside_sum = sum([exp(x), -1d0]) ! want: cancellation
  end function

  real(8) function inside_last_sum(x)
    real(8), intent(in) :: x
    real(8) :: terms(2)
    terms(1) = exp(x)
    terms(2) = -1
    inside_last_sum = sum(terms) ! want: cancellation
  end function

  subroutine inside_later_sum(x, total)
    real(8), intent(in) :: x
    real(8), intent(out) :: total
    real(8) :: terms(2)
    terms(1) = exp(x)
    terms(2) = -1
    total = sum(terms) ! want: cancellation
  end subroutine

  function allocated_result(x) result(y)
    real(8), intent(in) :: x
    real(8), allocatable :: y(:)
    y = [x, exp(x) - 1] ! want: cancellation
  end function

  subroutine allocated_argument(x, m)
    real(8), intent(in) :: x
    real(8), allocatable, intent(out) :: m(:, :)
    allocate(m(3, 2), source=0d0)
    m(3, 2) = exp(x) - 1 ! want: cancellation
  end subroutine

  real(8) function allocated_component(h)
    type(history), intent(in) :: h
    allocated_component = exp(h%values(3)) - 1 ! want: cancellation
  end function

end module

real(8) function outside_module(x)
  real(8), intent(in) :: x
  outside_module = exp(x) - 1 ! want: cancellation
end function
