package compile

import (
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type mysql struct {
	standard
	mariaDB bool
}

// mysqlExact makes a comparison respect case and accents, whatever the column's character set and collation.
const mysqlExact = "CONVERT(§ USING utf8mb4) COLLATE utf8mb4_bin"

// mostListArgs leaves room in a statement for the values that follow a list.
const mostListArgs = 50_000

func (mysql) quote() byte   { return '`' }
func (mysql) mostArgs() int { return 65535 }

// argument leaves a time to the driver, which writes it in the zone that it also reads in.
func (mysql) argument(v any) any {
	if t, ok := v.(time.Time); ok {
		if t.IsZero() {
			return "0001-01-01 00:00:00" // as bun writes it; the driver would send a zero date, which strict servers refuse
		}
		return t.Truncate(time.Microsecond)
	}
	return v
}

// typed casts a decimal, because MySQL compares a number with text as floats.
func (mysql) typed(c *compiler, v any, kind value.Kind) {
	if isNumberText(v, kind) {
		_, fraction, _ := strings.Cut(v.(string), ".")
		c.text("CAST(")
		if len(v.(string))-len(fraction) > 35 {
			defer c.text(" AS DECIMAL(65, 10))")
		} else {
			defer c.text(" AS DECIMAL(65, 30))")
		}
	}
	c.param(v)
}

// sortKey sorts an ENUM as text, which is how it compares. Keyset pages need the two to agree.
func (mysql) sortKey(c *compiler, key sortKey) {
	if column := key.column; column != nil && (strings.HasPrefix(column.SQLType, "enum") || strings.HasPrefix(column.SQLType, "set")) {
		key.template = "CONCAT(§)"
	}
	c.emulatedSortKey(key)
}

// cursorValue reads a time as text, because the driver returns a zero date and the year 1 alike.
func (mysql) cursorValue(op operand) string {
	if op.kind == value.Time {
		return "CAST(§ AS CHAR)"
	}
	return ""
}

func (m mysql) function(op tree.Op, kind value.Kind) string {
	switch {
	case op == tree.Random:
		return "RAND()"
	case op == tree.Avg && kind == value.Float:
		return "AVG(§ + 0e0)"
	case op == tree.Avg && kind.IsInteger():
		return "AVG(CAST(§ AS DECIMAL(40, 16)))" // it would round to four places
	}
	return m.standard.function(op, kind)
}

func (mysql) division(kind value.Kind) string {
	if kind.IsInteger() {
		return " DIV "
	}
	return " / "
}

func (mysql) match(c *compiler, op operand, p pattern) {
	if p.fold {
		c.template(mysqlExact+" REGEXP ", op)
		c.param(mysqlExpression(p.segments()))
		return
	}
	c.text("(")
	if op.column != nil && op.kind == value.Text && len(p.runes) > 0 && p.runes[0] >= 0 && p.runes[0] < utf8.RuneSelf {
		// An index can use the looser test. It takes ASCII only, which fits every character set.
		prefix := 0
		for prefix < len(p.runes) && p.runes[prefix] >= 0 && p.runes[prefix] < utf8.RuneSelf {
			prefix++
		}
		c.template("§ LIKE ", op)
		c.param(pattern{runes: p.runes[:prefix]}.like() + "%")
		c.text(" ESCAPE '!' AND ")
	}
	c.template(mysqlExact+" LIKE ", op)
	c.param(p.like())
	c.text(" ESCAPE '!')")
}

// mysqlExpression takes the first place that fits each middle segment and never goes back, so many wildcards stay cheap.
func mysqlExpression(segments []string) string {
	last := len(segments) - 1
	if last == 2 && segments[0] == "" && segments[2] == "" {
		return "(?s)" + segments[1]
	}
	expression := `(?s)\A` + segments[0]
	for i := 1; i < last; i++ {
		expression += "(?>.*?" + segments[i] + ")"
	}
	switch {
	case last == 0:
		return expression + `\z`
	case segments[last] == "":
		return expression
	}
	return expression + ".*" + segments[last] + `\z`
}

func (m mysql) in(c *compiler, op operand, values []any) {
	c.template("§ IN (", op)
	m.list(c, op, values)
	c.text(")")
}

func (m mysql) list(c *compiler, op operand, values []any) {
	if len(c.args)+paddedLength(len(values)) <= mostListArgs {
		c.paddedList(len(values), func(i int) { m.typed(c, values[i], op.kind) })
		return
	}
	item, sqlType := m.itemType(c, op, values)
	// DISTINCT makes the server build an indexed table of the items.
	c.text("SELECT item FROM (SELECT DISTINCT ", item, " AS item FROM JSON_TABLE(")
	c.jsonList(values, 1)
	c.text(", '$[*]' COLUMNS (v ", sqlType, " PATH '$')) AS items) AS list")
}

func (mysql) itemType(c *compiler, op operand, values []any) (item, sqlType string) {
	longest := 1
	for _, v := range values {
		switch x := v.(type) {
		case string:
			longest = max(longest, len(x))
		case []byte:
			longest = max(longest, 2*len(x))
		}
	}
	text := "VARCHAR(" + strconv.Itoa(longest) + ")"
	switch {
	case allAre[int64](values):
		return "v", "BIGINT"
	case allAre[bool](values):
		return "v = 'true'", "VARCHAR(5)"
	case allAre[time.Time](values):
		return "v", "DATETIME(6)"
	case allAre[[]byte](values):
		return "UNHEX(v)", text
	case allAre[float64](values):
		return "v", "DOUBLE"
	case op.kind.IsNumber():
		return "v", "DECIMAL(65, 30)"
	case op.column != nil:
		// Items of another collation than the column's would be an error, or be searched one by one.
		collation, err := c.env.Schema.Collation(c.env.Context, op.column)
		if c.fail(err); strings.HasPrefix(collation, "utf8mb4_") && !strings.ContainsAny(collation, " '`") {
			return "v", text + " CHARACTER SET utf8mb4 COLLATE " + collation
		}
	}
	return "JSON_UNQUOTE(JSON_QUOTE(v))", text + " CHARACTER SET utf8mb4" // the result yields to any collation
}

func (m mysql) inTuples(c *compiler, ops []operand, values []any) {
	c.tuple(ops)
	c.text(" IN (")
	c.paddedList(len(values)/len(ops), func(row int) {
		c.text("(")
		for i, op := range ops {
			c.separate(i, ", ")
			m.typed(c, values[row*len(ops)+i], op.kind)
		}
		c.text(")")
	})
	c.text(")")
}

func (m mysql) rawIn(c *compiler, values []any, negated bool) {
	c.text(inKeyword(negated))
	if len(values) == 0 {
		c.text("SELECT NULL FROM DUAL WHERE FALSE")
	} else {
		m.list(c, operand{}, values)
	}
	c.text(")")
}

func (mysql) page(c *compiler, w window, _ bool) { c.limitOffset(w, " LIMIT 18446744073709551615", "") }

func (m mysql) lockClause(c *compiler, lock tree.Lock, root *source) {
	switch {
	case !m.mariaDB:
		c.lockOf(lock, root)
		return
	case lock&tree.Shared != 0:
		c.text(" LOCK IN SHARE MODE")
	default:
		c.text(" FOR UPDATE")
	}
	c.waitPolicy(lock)
}
