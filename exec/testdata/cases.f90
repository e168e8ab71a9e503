! Cases as cases.h describes them.
module cases
  use iso_c_binding
  implicit none

  type series
    real(8) :: scale = 0.3d0
    real(8), allocatable :: terms(:)
  end type

  type, abstract :: shape_t
  contains
    procedure(measure), deferred :: area
  end type

  type, extends(shape_t) :: disc
    real(8) :: radius = 1
  contains
    procedure :: area => disc_area
  end type

  abstract interface
    real(8) function measure(self)
      import shape_t
      class(shape_t), intent(in) :: self
    end function
  end interface

contains

  integer function count_of(x, limit)
    real(8), intent(in) :: x
    integer, intent(in) :: limit
    count_of = 1 + int(mod(ishft(transfer(x, 1_8), -20), int(limit, 8)))
  end function

  function sample(in, n) result(a)
    real(8), intent(in) :: in(4)
    integer, intent(in) :: n
    real(8) :: a(n)
    integer :: i
    do i = 1, n
      a(i) = sin(in(1 + mod(i, 4)) * i) * 3**mod(i, 5)
    end do
  end function

  subroutine any_scalars(in, out) bind(c)
    real(8) :: in(4), out(128), x, y
    x = in(1)
    y = in(2)
    out(1:12) = [sqrt(x), exp(x), log10(x), tan(x), atan2(x, y), asinh(x), erfc(x), gamma(x), log_gamma(x), hypot(x, y), x**y, x**3]
    out(13:19) = [sign(x, y), dim(x, y), bessel_j0(x), bessel_jn(2, x), x**(count_of(y, 9) - 4), aint(x / (1 + abs(x))), abs(x)]
    out(20:24) = [fraction(x), spacing(x), rrspacing(x), scale(x, count_of(y, 9)), set_exponent(x, 3)]
    out(25:26) = [real(exponent(x), 8), nearest(x, -1d0)]
  end subroutine

  subroutine case_remainders(in, out) bind(c)
    real(8) :: in(4), out(128), x, y
    x = in(1) * 10
    y = in(2)
    out(1:4) = [mod(x, y), modulo(x, y), real(mod(real(x), real(y)), 8), real(modulo(real(x), real(y)), 8)]
    out(5:10) = [nint(x), floor(x), ceiling(x), modulo(int(x), 7), count_of(x, 5)**count_of(y, 5), selected_real_kind(count_of(x, 15))]
    out(11:14) = [anint(x), max(x, y), mod(x * 1d20, y), real(selected_int_kind(count_of(x, 45)), 8)]
    out(15:19) = bessel_jn(1, 5, x)
    out(20:23) = bessel_yn(2, 5, abs(y))
  end subroutine

  subroutine case_complex(in, out) bind(c)
    real(8) :: in(4), out(128)
    complex(8) :: z, w, r(12)
    complex(4) :: s
    z = cmplx(in(1), in(2), 8)
    w = cmplx(in(3), in(4), 8)
    s = z
    r(1:8) = [z * w, z / w, sqrt(z), exp(z), log(z), cos(z), z**w, z**(count_of(in(1), 11) - 6)]
    r(9) = sqrt(s) / s**count_of(in(2), 5)
    r(10) = sum(r(1:5))
    r(11) = product(r(1:4))
    r(12) = dot_product(r(1:3), r(4:6))
    out(1:12) = real(r)
    out(13:24) = aimag(r)
    out(25) = abs(z)
    r(1:2) = matmul(reshape(r(1:4), [2, 2]), r(5:6))
    out(26:27) = aimag(r(1:2))
  end subroutine

  subroutine reduce(a, out)
    real(8) :: a(:), out(:)
    real(4) :: b(size(a))
    integer :: k(size(a))
    b = a
    k = a
    out(1:7) = [sum(a), product(a), maxval(a), minval(a), norm2(a), dot_product(a, a(size(a):1:-1)), sum(a, mask=a > 0)]
    out(8:13) = [sum(b), product(b), maxval(b), minval(b, mask=b > 1), norm2(b), dot_product(b, b)]
    out(14:21) = [sum(k), maxval(k), count(a > 0), maxloc(a), minloc(b), maxloc(a, 1), dot_product(k, k), findloc(k, 0)]
    out(22:23) = merge(1, 0, [any(a > 20), all(a > -20)])
  end subroutine

  subroutine case_reductions(in, out) bind(c)
    real(8) :: in(4), out(128), a(40)
    a = sample(in, 40)
    call reduce(a(1:count_of(in(1), 20)), out)
    call reduce(a(40:1:-3), out(31:))
    call reduce(a(1:0), out(61:))
  end subroutine

  subroutine case_matrices(in, out) bind(c)
    real(8) :: in(4), out(128), a(3, 4), b(4, 2)
    a = reshape(sample(in, 12), [3, 4])
    b = reshape(sample(in(4:1:-1), 8), [4, 2])
    out(1:6) = reshape(matmul(a, b), [6])
    out(7:9) = matmul(a, in)
    out(10:11) = matmul(in, b)
    out(12:15) = matmul(transpose(a), in(1:3))
    out(16:19) = sum(a, dim=1)
    out(20:22) = maxval(a, dim=2)
    out(23:25) = norm2(a, dim=2)
    out(26:37) = pack(transpose(a), .true.)
    out(38:41) = cshift(in, count_of(in(1), 9) - 5)
    out(42:45) = eoshift(in, 1)
    out(46:53) = reshape(spread(in, 1, 2), [8])
    out(54:55) = maxloc(a)
    out(56:58) = matmul(real(a), real(in))
    out(59:62) = product(a, 1, a > 0)
    out(63:65) = count(a > 0, 2)
    out(66:69) = unpack(a(:, 1), [.true., .false., .true., .true.], 0d0)
    out(80:91) = reshape(cshift(a, [1, -1, 2], 2), [12])
    out(92:103) = reshape(eoshift(a, -1, 7d0), [12])
    out(104:109) = reshape(reshape(in, [2, 3], pad=in(2:3), order=[2, 1]), [6])
    out(110:112) = minloc(a, 2, a > 0)
    out(70:73) = reshape(matmul(a(1:3:2, :), b(4:1:-1, :)), [4])
  end subroutine

  real(8) function disc_area(self)
    class(disc), intent(in) :: self
    disc_area = 3.14d0 * self%radius**2
  end function

  subroutine double_all(n, a)
    integer :: n
    real(8) :: a(n)
    a = 2 * a
  end subroutine

  subroutine case_allocatables(in, out) bind(c)
    real(8) :: in(4), out(128)
    real(8), allocatable, target :: a(:), b(:), m(:, :)
    real(8), pointer :: p(:)
    integer :: i, n, status
    n = count_of(in(1), 9)
    allocate(a(0:n), m(n, 2), stat=status)
    a = sample(in, n + 1)
    m = in(2)
    b = [a, in(3), (in(4) / i, i = 1, n)]
    b = b(size(b):1:-1)
    where (b < 0) b = b * b
    call double_all(size(b(::2)), b(::2))
    out(1:size(b)) = b
    b = pack(a, a > 0)
    out(30:34) = [size(b), lbound(a), ubound(m), status]
    deallocate(b)
    allocate(b, source=a)
    call move_alloc(b, a)
    p => a(1:)
    out(35:38) = [p(1), sum(m), merge(1d0, 0d0, allocated(b)), merge(1d0, 0d0, associated(p, a))]
    allocate(p(3))
    p = in(1:3)
    out(39) = p(2)
    deallocate(p)
    forall (i = 1:n) a(i) = a(n - i) + 1
    out(40:40 + n) = a
  end subroutine

  subroutine case_derived_types(in, out) bind(c)
    real(8) :: in(4), out(128)
    type(series) :: s, t
    class(shape_t), allocatable :: figure
    class(*), allocatable :: anything
    type(disc), target :: discs(4)
    class(disc), pointer :: grid(:, :), row(:)
    s%terms = sample(in, 5)
    t = s
    s%terms(2) = 0
    out(1:5) = t%terms * t%scale + s%terms
    allocate(figure, source=disc(in(1)))
    out(6) = figure%area()
    select type (figure)
    class is (disc)
      out(7) = figure%radius
    end select
    allocate(real(8) :: anything)
    select type (anything)
    type is (real(8))
      out(8) = 1
    end select
    discs%radius = in
    row(0:) => discs
    grid(1:2, 0:1) => row
    out(9:10) = [row(1)%area(), grid(1, 1)%area()]
  end subroutine

  subroutine case_ieee(in, out) bind(c)
    use ieee_arithmetic
    real(8) :: in(4), out(128)
    out(1:2) = merge(1, 0, [ieee_is_nan(sqrt(in(1))), ieee_is_finite(1 / aint(in(2)))])
    out(3) = ieee_value(in(1), ieee_positive_inf)
  end subroutine

  subroutine case_stops(in, out) bind(c)
    real(8) :: in(4), out(128)
    character(8) :: method
    method = merge('fast ', 'exact', in(3) > 0)
    print *, 'x is', in(1), count_of(in(1), 3), in
    write (*, '(a, f8.3)') trim(method), in(2)
    if (in(1) < -2) stop 1
    if (in(2) < -2) error stop 'y is too low'
    out(1:3) = [merge(1, 0, method == 'fast'), len_trim(method), index(repeat(method, 2), 'a', back=.true.)]
  end subroutine

end module
