real(8) function slack(side)
  real(8), intent(in) :: side(2)
  slack = norm2(side) - side(1)
end function

real(8) function in_feet(metres)
  real(8), intent(in) :: metres
  in_feet = cosh(metres / 0.3048) - 1
end function

real(8) function variance(x)
  real(8), intent(in) :: x(4)
  variance = dot_product(x, x) / 4 - (sum(x) / 4)**2
end function
