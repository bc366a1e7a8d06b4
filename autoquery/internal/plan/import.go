package plan

import (
	"errors"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/names"
)

// importPlanner plans the rows of a file twice: all of them before anything is written, to find their faults, and then each
// as it is written. So only one row's change is held at a time.
type importPlanner struct {
	*writePlanner
	file *body.Import
	mark parse.DecimalMark
	// validations is what came of each call of a declared struct's Validate, which must not be called again.
	validations []validation
}

type validation struct {
	args reflect.Value // the struct as Validate left it
	err  error
}

// LineFault is what is wrong with one line of an import.
type LineFault struct {
	Line  int
	Index int // of its row, from 0; -1 for the header
	Err   error
}

// ImportError lists the lines at fault, in order.
type ImportError struct {
	Faults []LineFault
	// ColumnOf returns the position of a field's column, from 1, or 0 if the file has none.
	ColumnOf func(field string) int
}

func (e *ImportError) Error() string { return e.Unwrap().Error() }

// Unwrap returns the first fault, which decides the response's status.
func (e *ImportError) Unwrap() error {
	return &body.LineError{Line: e.Faults[0].Line, Err: e.Faults[0].Err}
}

// mostFaults is how many bad lines are reported at once.
const mostFaults = 100

// planImport checks the whole file. It leaves only the first row's change in w.
func (p *writePlanner) planImport(w *Write) error {
	i := &importPlanner{writePlanner: p, file: p.request.Body.Import}
	p.importing = i
	w.importing = i
	if err := i.checkHeader(); err != nil {
		return i.errorOf(LineFault{Line: i.file.HeaderLine, Index: -1, Err: err})
	}
	i.mark = i.findDecimalMark()
	validate := p.validate
	p.validate = func(args any) error {
		err := validate(args)
		i.validations = append(i.validations, validation{reflect.ValueOf(args).Elem(), err})
		return err
	}
	var faults []LineFault
	index := 0
	for row := range i.file.Rows {
		c, err := i.checkRow(row)
		if err != nil {
			faults = append(faults, LineFault{Line: row.Line, Index: index, Err: err})
		}
		if len(faults) == mostFaults || errors.Is(err, budget.ErrExceeded) {
			break
		}
		if err := p.count(w, c); err != nil {
			return err
		}
		if index == 0 {
			w.Changes = []Change{c}
		}
		index++
	}
	if len(faults) > 0 {
		return i.errorOf(faults...)
	}
	return nil
}

// checkRow plans a row within the request's memory. Only a declared struct stays charged.
func (i *importPlanner) checkRow(row body.Row) (Change, error) {
	memory := i.request.Memory
	size := i.sizeOf(row)
	if declared := i.form.Request; declared != nil {
		size += int(declared.Size())
	} else {
		memory = memory.Part()
		defer memory.RefundAll()
	}
	if err := memory.Charge(size); err != nil {
		return Change{}, err
	}
	return i.planRow(row)
}

func (i *importPlanner) sizeOf(row body.Row) int {
	return body.Body{Items: [][]body.Field{row.Fields}}.DecodedSize(i.request.Query, false)
}

func (i *importPlanner) planRow(row body.Row) (Change, error) {
	if row.Err != nil {
		return Change{Line: row.Line}, errors.Join(BodyProblem(row.Err, &i.options.Limits), row.Err)
	}
	c, err := i.planItem(slices.Concat(i.shared, row.Fields))
	c.Line, c.Size = row.Line, i.sizeOf(row)
	return c, err
}

// changes plans the rows again.
func (i *importPlanner) changes() iter.Seq2[*Change, error] {
	return func(yield func(*Change, error) bool) {
		next := 0
		i.validate = func(args any) error {
			done := i.validations[next]
			next++
			reflect.ValueOf(args).Elem().Set(done.args)
			return done.err
		}
		for row := range i.file.Rows {
			c, err := i.planRow(row)
			if !yield(&c, err) {
				return
			}
		}
	}
}

// input finds the input for a name in the header. A save may have one form for new rows and another for the rest.
func (i *importPlanner) input(name string) *view.Input {
	in := i.form.Input(name)
	if forNewRow := i.root.View.NewRowForm; in == nil && i.action == view.Save && forNewRow != nil {
		return forNewRow.Input(name)
	}
	return in
}

// checkHeader reports a bad name once, and not on each line.
func (i *importPlanner) checkHeader() error {
	item := i.newItem()
	var problems Problems
	var seen []*view.Input
	known := 0
	for _, name := range i.file.Header {
		in := i.input(name)
		switch {
		case name == "":
			continue
		case in != nil && slices.Contains(seen, in):
			problems.add(name, badRequest(CodeBody, "the header has two columns for %s", in.Name))
		case in == nil && !item.takesOtherwise(name):
			problems.add(name, item.notWritable(name))
			continue
		}
		seen = append(seen, in)
		known++
	}
	if known == 0 && len(problems) > 0 {
		first := problems[0]
		return Problems{{first.Field, badRequest(first.Code(), "%v (the first line must be the header, with no title above it)", first.Err)}}
	}
	return problems.err()
}

// takesOtherwise reports whether an import may have a name that is no input.
func (p *changePlanner) takesOtherwise(name string) bool {
	return p.shows(name) || p.writableRelation(name) != nil || p.root.Spec.Ignores(name) || names.Fold(name) == view.ResetArgument
}

func (i *importPlanner) errorOf(faults ...LineFault) error {
	return &ImportError{Faults: faults, ColumnOf: i.columnOf}
}

func (i *importPlanner) columnOf(field string) int {
	in := i.input(field)
	list, _, _ := strings.Cut(field, "[") // as in tags[0].name
	relation := i.root.View.Relation(list)
	for at, name := range slices.Backward(i.file.Header) { // of two columns for one field, the later is at fault
		isSame := name == field || in != nil && i.input(name) == in || relation != nil && i.root.View.Relation(name) == relation
		if name != "" && isSame {
			return at + 1
		}
	}
	return 0
}
