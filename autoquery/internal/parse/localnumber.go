package parse

import (
	"fmt"
	"regexp"
	"strings"
)

// DecimalMark is what stands before the fraction of the numbers in a file.
type DecimalMark byte

// The marks. With UnknownMark, only a number that can be read in one way is taken.
const (
	UnknownMark  DecimalMark = 0
	DecimalPoint DecimalMark = '.'
	DecimalComma DecimalMark = ','
)

var localNumbers = map[DecimalMark]*regexp.Regexp{DecimalPoint: localNumber(`\.`, ","), DecimalComma: localNumber(",", `\.`)}

// localNumber lets digits be grouped in threes: all by the other mark, all by spaces of any width, or all by apostrophes.
func localNumber(mark, other string) *regexp.Regexp {
	groups := `(?:` + other + `\d{3})+|(?:[ \x{a0}\x{202f}]\d{3})+|(?:['’]\d{3})+`
	return regexp.MustCompile(`^([-+]?(?:\d*|[1-9]\d{0,2}(?:` + groups + `)))(?:` + mark + `(\d+(?:[eE][-+]?\d+)?))?$`)
}

var groupMarks = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")

// read returns a number in plain digits, or "" if text is no number with this mark.
func (m DecimalMark) read(text string) string {
	parts := localNumbers[m].FindStringSubmatch(text)
	if parts == nil {
		return ""
	}
	return strings.TrimSuffix(groupMarks.Replace(parts[1])+"."+parts[2], ".")
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

// MarkOf returns the mark that a number shows its file to have. That of 1,234 or of 12 is unknown.
func MarkOf(text string) DecimalMark {
	text = strings.TrimSpace(text)
	if isDigits(text) {
		return UnknownMark
	}
	withPoint, withComma := DecimalPoint.read(text), DecimalComma.read(text)
	switch {
	case withPoint != "" && withComma == "":
		return DecimalPoint
	case withComma != "" && withPoint == "":
		return DecimalComma
	}
	return UnknownMark
}

// Plain respells a number from a spreadsheet as Type.Parse reads it. Text that is no such number comes back as it is.
func (m DecimalMark) Plain(text string) (string, error) {
	text = strings.TrimSpace(text)
	if isDigits(text) {
		return text, nil
	}
	withPoint, withComma := DecimalPoint.read(text), DecimalComma.read(text)
	switch {
	case withPoint == "" && withComma == "":
		return text, nil
	case withComma == "", withPoint == withComma, withPoint != "" && m == DecimalPoint:
		return withPoint, nil
	case withPoint == "", m == DecimalComma:
		return withComma, nil
	}
	whole := groupMarks.Replace(text)
	return "", fmt.Errorf("%.40q is ambiguous: its mark may group thousands or start a fraction, and the file's other numbers do not say which; "+
		"write %s or %s0", text, whole, text)
}
