package dialect

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
)

// sqlServerDigits is the greatest precision of a DECIMAL.
const sqlServerDigits = 38

// sqlServerDecimals returns the smallest type that holds each of the numbers exactly, and the numbers as text for a cast
// to it. No one type would do: a cast rounds, and arithmetic on a type that is too wide gives up digits after the point.
func sqlServerDecimals(p *printer, numbers []any) (sqlType string, plain []any) {
	plain = make([]any, len(numbers))
	whole, scale := 0, 0
	for i, number := range numbers {
		if number == nil {
			continue
		}
		d, ok := parseDecimal(fmt.Sprint(number))
		if !ok {
			p.fail(fault.New(fault.ErrInvalidValue, "%.50v is not a number of up to %d digits", number, sqlServerDigits))
		}
		plain[i] = d.String()
		whole = max(whole, len(d.whole))
		scale = max(scale, len(d.fraction))
	}
	if whole+scale > sqlServerDigits {
		p.fail(fault.New(fault.ErrInvalidValue, "a decimal of %d digits is needed, and this database's have %d", whole+scale, sqlServerDigits))
	}
	return fmt.Sprintf("DECIMAL(%d, %d)", max(1, whole+scale), scale), plain
}

// decimalDigits is a number without leading or trailing zeros.
type decimalDigits struct{ sign, whole, fraction string }

var decimalSyntax = regexp.MustCompile(`^(?:\+|(-))?(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d{1,3}))?$`)

// parseDecimal writes an exponent out, because a cast to DECIMAL takes none.
func parseDecimal(text string) (decimalDigits, bool) {
	parts := decimalSyntax.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil || parts[2]+parts[3] == "" {
		return decimalDigits{}, false
	}
	exponent, _ := strconv.Atoi(parts[4]) // 0 if there is none
	zeros := strings.Repeat("0", max(exponent, -exponent))
	digits := zeros + parts[2] + parts[3] + zeros
	point := len(zeros) + len(parts[2]) + exponent
	return decimalDigits{sign: parts[1], whole: strings.TrimLeft(digits[:point], "0"), fraction: strings.TrimRight(digits[point:], "0")}, true
}

func (d decimalDigits) String() string {
	return strings.TrimSuffix(d.sign+cmp.Or(d.whole, "0")+"."+d.fraction, ".")
}
