package subject

import (
	"fmt"
	"math"
	"math/big"

	"github.com/mgde-ir/mgde-ir/exec"
)

// A givenInteger is one that the user wrote, which may have more bits than its coordinate.
type givenInteger struct {
	near  float64
	value exec.Value
}

// Parse returns the coordinate for a value of a variable. For an integer, that coordinate then stands for exactly the
// value given. The error continues a sentence about the variable.
func (s *Subject) Parse(variable int, text string) (float64, error) {
	v := &s.Variables[variable]
	if v.Flag != nil {
		if x, known := v.Flag.Parse(text); known {
			return x, nil
		} else if _, err := v.Format.Parse(text); err != nil || s.plan.Inputs[v.Input].Type.Bits > 64 {
			return 0, fmt.Errorf("which is %s", v.Flag)
		}
	}
	x, err := v.Format.Parse(text)
	if err != nil || v.Format == 0 && (x != math.Trunc(x) || math.IsInf(x, 0)) {
		return 0, fmt.Errorf("whose type is %s", v.Format)
	} else if v.Format != 0 {
		return x, nil
	}
	whole, _ := big.NewFloat(x).Int(nil)
	if math.Abs(x) >= 1<<53 {
		exact, _, err := big.ParseFloat(text, 0, 256, big.ToZero)
		if err != nil || !exact.IsInt() {
			return 0, fmt.Errorf("whose type is %s", v.Format)
		}
		exact.Int(whole)
	}
	// Without debug information the sign of a type is a guess, so either reading of the bits will do.
	bits := uint(min(s.plan.Inputs[v.Input].Type.Bits, 64))
	if least := new(big.Int).Lsh(big.NewInt(-1), bits-1); whole.Cmp(least) < 0 || whole.BitLen() > int(bits) {
		return 0, fmt.Errorf("which is an integer of %d bits", bits)
	}
	value := exec.Value{Bits: whole.Uint64()}
	if whole.Sign() < 0 {
		value = exec.Value{Bits: uint64(whole.Int64()), High: math.MaxUint64}
	}
	v.given = &givenInteger{x, value}
	return x, nil
}
