package run

import (
	"context"
	"reflect"
	"strings"
	"text/tabwriter"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Plan is [Run.Plan] in a run of its own.
func (c Chain) Plan(ctx context.Context, into reflect.Type) (string, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return "", err
	}
	defer r.End()
	return r.Plan(into)
}

// Plan returns the database's plan for the statement that Rows would send first, from the server that it would go to.
func (r *Run) Plan(into reflect.Type) (string, error) {
	d := r.engine.Dialect()
	if d.PlanPrefix == "" {
		return "", fault.Invalid("Explain is not supported on this database, which shows a plan only in a mode of the whole connection")
	}
	sql, args, err := r.SQL(into)
	if err != nil {
		return "", err
	}
	request := &engine.Request{
		Statement: compile.Statement{SQL: d.PlanOf(sql), Args: args, OneShot: true}, // a kept one might show an old plan
		Replica:   r.replica, Primary: r.env.Cached || r.query.Lock != 0,
	}
	result := &scan.Result{Plan: compile.RawPlan(r.engine, record.Type)}
	err = r.withFreshSchema(func(ctx context.Context) error { return r.engine.Query(ctx, request, result) })
	if err != nil {
		return "", err
	}
	steps := scan.Items[record.Row](result)
	if d.PlanHasParents {
		return planAsTree(steps), nil
	}
	return planAsTable(steps), nil
}

// withFreshSchema runs a statement on a connection that knows of every index.
func (r *Run) withFreshSchema(statement func(context.Context) error) error {
	refresh := r.engine.Dialect().RefreshQuery
	if refresh == "" {
		return statement(r.env.Context)
	}
	return r.engine.InTx(r.env.Context, func(ctx context.Context) error {
		request := &engine.Request{Statement: compile.Statement{SQL: refresh}}
		if err := r.engine.Query(ctx, request, &scan.Result{Plan: existsPlan}); err != nil {
			return err
		}
		return statement(ctx)
	}, engine.TxOptions{ReadOnly: true, Exclusive: true})
}

// planAsTree indents each step below its parent, which comes before it.
func planAsTree(steps []record.Row) string {
	lines, indentBelow := make([]string, len(steps)), map[string]string{}
	for i, step := range steps {
		indent := indentBelow[value.ToText(step.Get("parent"))]
		indentBelow[value.ToText(step.Get("id"))] = indent + "  "
		lines[i] = indent + value.ToText(step.Get("detail"))
	}
	return strings.Join(lines, "\n")
}

// planAsTable lines the columns up under their names. A lone column is text already, and gets no heading.
func planAsTable(steps []record.Row) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	writeLine := func(cells []string) { _, _ = table.Write([]byte(strings.Join(cells, "\t") + "\n")) } // a Builder cannot fail
	for i, step := range steps {
		names, values := record.Cells(&step)
		if i == 0 && len(names) > 1 {
			writeLine(names)
		}
		cells := make([]string, len(values))
		for n, v := range values {
			cells[n] = "-"
			if v != nil {
				cells[n] = value.ToText(v)
			}
		}
		writeLine(cells)
	}
	_ = table.Flush()
	return strings.TrimRight(text.String(), " \n")
}
