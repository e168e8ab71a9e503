! The comment above each function gives the advice's rule, whether its rewrite is checked, and the ranges.

! want: conjugate checked x=-1e12:1e12
function overshoot(x) result(r)
  real(8), intent(in) :: x
  real(8) :: r, root
  root = sqrt(x**2 + 1d0)
  r = root - x
end function

! want: half-angle checked angle=1e-9:3
function sag(angle) result(r)
  real, intent(in) :: angle
  real :: r
  r = 2.5 * (1.0 - cos(angle))
end function

! want: hypot checked v(1)=1:1e300 v(2)=1:1e300
function length(v) result(r)
  real(8), intent(in) :: v(2)
  real(8) :: r
  r = sqrt(v(1)**2 + v(2)**2)
end function

! want: expm1 checked t=1e-25:50
function decayed(t) result(r)
  real(8), intent(in) :: t
  real(8) :: r
  r = 1d0 - exp(-t)
end function

! want: log1p checked p=1e-25:0.9
function surprise(p) result(r)
  real(8), intent(in) :: p
  real(8) :: r, left
  left = 1d0 - p
  r = -log(left)
end function

! want: expm1 words t=1e-25:50
function overwritten(t) result(r)
  real(8), intent(in) :: t
  real(8) :: r
  r = t
  if (t > 1d0) r = 1d0
  r = exp(r)
  r = r - 1d0
end function
