! Internal procedures that are passed as arguments. Cases are as cases.h describes them.
module internal
  use iso_c_binding
  implicit none

  abstract interface
    real(8) function curve(t)
      real(8), intent(in) :: t
    end function
  end interface

  interface
    subroutine qsort(base, count, size, compare) bind(c)
      import
      real(8) :: base(*)
      integer(c_size_t), value :: count, size
      type(c_funptr), value :: compare
    end subroutine
  end interface

contains

  recursive real(8) function simpson(f, a, b) result(area)
    procedure(curve) :: f
    real(8), intent(in) :: a, b
    area = (b - a) * (f(a) + 4 * f((a + b) / 2) + f(b)) / 6
  end function

  real(8) function plain(t)
    real(8), intent(in) :: t
    plain = t / 3
  end function

  subroutine case_host_variables(in, out) bind(c)
    real(8) :: in(4), out(128)
    integer :: calls
    procedure(curve), pointer :: chosen
    calls = 0
    out(1:3) = [simpson(counted, in(1), in(2)), simpson(plain, in(1), in(2)), simpson(scaled, in(1), in(2))]
    chosen => scaled
    if (in(1) > 0) chosen => counted
    out(4) = chosen(in(2)) + scaled(in(1))
    out(5) = calls
  contains
    real(8) function counted(t)
      real(8), intent(in) :: t
      calls = calls + 1
      counted = exp(in(3) * t)
    end function
    real(8) function scaled(t)
      real(8), intent(in) :: t
      scaled = in(4) * t
    end function
  end subroutine

  ! Each level has a closure of the same procedure, and all are live at the deepest.
  recursive real(8) function layered(outer, weight, depth) result(total)
    procedure(curve) :: outer
    real(8), intent(in) :: weight
    integer, intent(in) :: depth
    if (depth == 0) then
      total = simpson(inner, 0d0, weight)
    else
      total = layered(inner, weight * 0.7d0 + 1, depth - 1) + outer(weight)
    end if
  contains
    recursive real(8) function inner(t) result(y)
      real(8), intent(in) :: t
      y = weight * outer(t + depth) + simpson(outer, t, weight)
    end function
  end function

  subroutine case_recursion(in, out) bind(c)
    real(8) :: in(4), out(128)
    out(1:2) = [layered(plain, in(1), 3), layered(plain, in(2), 0)]
  end subroutine

  subroutine case_runtime_calls_back(in, out) bind(c)
    real(8) :: in(4), out(128)
    out(1:4) = in
    call qsort(out, 4_c_size_t, 8_c_size_t, c_funloc(nearer))
  contains
    integer(c_int) function nearer(a, b) bind(c)
      real(8), intent(in) :: a, b
      nearer = merge(1, -1, abs(a - in(4)) > abs(b - in(4)))
    end function
  end subroutine

end module
