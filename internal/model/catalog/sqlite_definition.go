package catalog

import (
	"cmp"
	"slices"
	"strings"
)

// sqliteDefinition is the work of reading one table's statements.
type sqliteDefinition struct {
	table       string
	columns     []string
	constraints []*Constraint
}

func (d *sqliteDefinition) add(kind ConstraintKind, name string, mentions []token) *Constraint {
	c := &Constraint{Kind: kind, Name: name, Table: d.table}
	for i, t := range mentions {
		isCall := i+1 < len(mentions) && mentions[i+1].is("(")
		isTypeOrCollation := i > 0 && (mentions[i-1].is("AS") || mentions[i-1].is("COLLATE"))
		if isCall || isTypeOrCollation || t.isString() {
			continue
		}
		if at := slices.IndexFunc(d.columns, func(name string) bool { return strings.EqualFold(name, t.name()) }); at >= 0 {
			c.addColumns(d.columns[at])
		}
	}
	d.constraints = append(d.constraints, c)
	return c
}

func (d *sqliteDefinition) readIndex(name, sql string) {
	tokens := tokenize(sqliteToken, sql)
	if len(tokens) > 1 && tokens[1].is("UNIQUE") {
		keys, _ := bracketed(tokens)
		d.add(Index, name, keys)
	}
}

var sqliteTableConstraintStarts = []string{"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"}

func (d *sqliteDefinition) readTable(sql string) {
	body, _ := bracketed(tokenize(sqliteToken, sql))
	var column []token // the one that is being defined; nil among the table's own constraints
	// A name belongs to the constraint that it stands before. Errors also use it for later checks, up to the next column,
	// or the next comma between the table's own constraints.
	var name, label string
	atStart := true
	for len(body) > 0 {
		t, rest := body[0], body[1:]
		if atStart {
			column = nil
		}
		switch {
		case t.is(","):
			if column == nil {
				label = ""
			}
		case atStart && !slices.ContainsFunc(sqliteTableConstraintStarts, t.is):
			column, name, label = body[:1], "", ""
		case t.is("CONSTRAINT") && len(rest) > 0:
			name, label, rest = rest[0].name(), rest[0].name(), rest[1:]
		case t.is("CHECK"):
			d.addCheck(name, label, sql, rest)
			name = ""
		case t.is("PRIMARY"), t.is("UNIQUE"), t.is("FOREIGN"), t.is("REFERENCES") && column != nil:
			d.addKey(t, name, column, rest)
			name = ""
		case t.is("AS") && column != nil:
			expression, _ := bracketed(rest)
			d.add(Generation, column[0].name(), expression)
		case t.is("("):
			_, rest = bracketed(body)
		case t.is("NOT"), t.is("DEFAULT"), t.is("COLLATE"):
			name = ""
		}
		atStart, body = t.is(","), rest
	}
}

func (d *sqliteDefinition) addKey(keyword token, name string, column, rest []token) {
	if column == nil {
		column, _ = bracketed(rest)
	}
	if keyword.is("PRIMARY") || keyword.is("UNIQUE") {
		d.add(Index, name, column)
	} else {
		d.add(ForeignKey, name, column)
	}
}

// addCheck gives a check without a name the label that errors use: its text, or only the start if that is in quotes.
func (d *sqliteDefinition) addCheck(name, label, sql string, tokens []token) {
	expression, rest := bracketed(tokens)
	if len(expression) == 0 {
		return
	}
	text := strings.TrimSpace(sql[tokens[0].start+1 : rest[0].start])
	if first := expression[0]; strings.HasPrefix(text, first.text) && (first.isString() || first.isQuotedName()) {
		text = first.name()
	}
	d.add(Check, name, expression).Label = cmp.Or(label, text)
}
