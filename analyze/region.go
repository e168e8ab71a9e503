package analyze

import (
	"fmt"
	"math"
	"strconv"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

func describeRegion(v *subject.Variable, r confirm.Region, witness float64) *Region {
	return &Region{Argument: v.Name, Low: valueText(v.Format, r.Low), High: valueText(v.Format, r.High), Text: regionText(v, r.Low, r.High, witness)}
}

// regionText words an interval as a person would.
func regionText(v *subject.Variable, low, high, witness float64) string {
	about := func(x float64) string {
		if v.Format == 0 {
			return valueText(0, x)
		}
		if size := math.Abs(x); size < 1e-3 || size > 1e6 {
			return digits(x, 1)
		}
		return digits(x, 3)
	}
	half := float64(high/2) - float64(low/2)
	tiny := math.Sqrt(v.Format.LeastNormal())
	switch {
	case low == high:
		return fmt.Sprintf("%s = %s alone among its neighbours", v.Name, valueText(v.Format, low))
	case low == v.Low && high == v.High:
		return fmt.Sprintf("any %s in its range", v.Name)
	case v.Format != 0 && half < 0.05*math.Abs(witness):
		// The centre gets as many digits as the width leaves certain.
		centre := digits(low+half, min(17, 1+int(math.Ceil(math.Log10(math.Abs(witness)/half)))))
		return fmt.Sprintf("%s within about %s of %s", v.Name, digits(half, 1), centre)
	case low < 0 && high > 0 && -low < 100*high && high < -100*low:
		return fmt.Sprintf("|%s| below about %s", v.Name, about(max(high, -low)))
	case high == v.High:
		return fmt.Sprintf("%s above about %s", v.Name, about(low))
	case low == v.Low:
		return fmt.Sprintf("%s below about %s", v.Name, about(high))
	case low >= 0 && low < tiny && high > tiny:
		return fmt.Sprintf("positive %s below about %s", v.Name, about(high))
	case high <= 0 && -high < tiny && -low > tiny:
		return fmt.Sprintf("negative %s above about %s", v.Name, about(low))
	}
	return fmt.Sprintf("%s from about %s to %s", v.Name, about(low), about(high))
}

// digits writes x with at most n significant digits.
func digits(x float64, n int) string {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', n, 64), 64)
	if err != nil { // rounded past the largest double
		return strconv.FormatFloat(x, 'g', n+1, 64)
	}
	return fp.Double.Text(rounded)
}
