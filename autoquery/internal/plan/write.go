package plan

import (
	"iter"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
)

// Write is what a write request means: one change, or a batch of them.
type Write struct {
	Root    view.Scope
	Action  view.Action
	Changes []Change // of an import, only the first; All has the rest
	Batch   bool
	Items   int // how many changes there are, and related rows in them

	// Where is the conditions of the route's variables. A row must meet them both before and after it is changed.
	Where []fluent.Cond
	// QueryArgs points to the query's request struct, with only the route's variables in it. It may be nil.
	QueryArgs any

	DropZeros bool

	importing *importPlanner // nil unless the body is a file
}

// IsImport reports whether the changes come from a file.
func (w *Write) IsImport() bool { return w.importing != nil }

// All yields each change. It may be called again, when a transaction is.
func (w *Write) All() iter.Seq2[*Change, error] {
	if w.IsImport() {
		return w.importing.changes()
	}
	return func(yield func(*Change, error) bool) {
		for i := range w.Changes {
			if !yield(&w.Changes[i], nil) {
				return
			}
		}
	}
}

// ItemError returns err as the fault of one change. In a batch, it then says which.
func (w *Write) ItemError(index int, c *Change, err error) error {
	if w.IsImport() {
		return w.importing.errorOf(LineFault{Line: c.Line, Index: index, Err: err})
	}
	if w.Batch {
		return &body.ItemError{Index: index, Err: err}
	}
	return err
}

// writePlanner is the work of making a Write.
type writePlanner struct {
	root     view.Scope
	options  *Options
	request  Request
	action   view.Action
	form     *view.Form
	validate func(args any) error

	// What the query string says. It holds for every item.
	shared []body.Field
	resets []string

	importing *importPlanner // nil unless the body is a file
}

// NewWrite plans a write, which must be on. It calls validate with each item's declared struct, if the write has one,
// and returns an error from that as it is.
func NewWrite(root view.Scope, options *Options, action view.Action, request Request, validate func(args any) error) (*Write, error) {
	w := &Write{Root: root, Action: action, Batch: request.Body.Batch}
	p := &writePlanner{root: root, options: options, request: request, action: action, form: root.View.Forms[action], validate: validate}
	if err := p.planURL(w); err != nil {
		return nil, err
	}
	if request.Body.Import != nil {
		return w, p.planImport(w)
	}
	items, err := p.items()
	if err != nil {
		return nil, err
	}
	w.Changes = make([]Change, len(items))
	for i, fields := range items {
		w.Changes[i], err = p.planItem(slices.Concat(p.shared, fields))
		if err != nil {
			return nil, w.ItemError(i, &w.Changes[i], err)
		}
		if err := p.count(w, w.Changes[i]); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// MostWriteFields returns how many fields one item of a write may have. It leaves room for every column of a wide table.
func MostWriteFields(spec *view.Spec, limits *Limits) int {
	return limits.Arguments + len(spec.Model.Columns)
}

func (p *writePlanner) mostFields() int { return MostWriteFields(p.root.Spec, &p.options.Limits) }

// planURL reads the route's variables and the query string.
func (p *writePlanner) planURL(w *Write) error {
	variables := newArgumentSet(p.root, p.options)
	variables.addVariables(p.request.Variables)
	w.Where = variables.where().route
	w.QueryArgs = variables.requestStruct()

	problems := variables.problems
	for _, pair := range p.request.Query {
		if p.passesOver(pair) {
			continue
		}
		var err error
		switch name := names.Fold(pair.Name); {
		case name == "jsconfig":
			w.DropZeros, err = dropsZeros(pair.Value)
		case name == view.ResetArgument && p.action != view.Delete:
			problems.add(pair.Name, pair.Err)
			err = p.addResets(pair.Value)
		default:
			p.shared = append(p.shared, body.FieldsOf([]parse.Pair{pair})...)
		}
		problems.add(pair.Name, err)
	}
	return problems.err()
}

// passesOver reports whether an argument in the query string means nothing to a write.
func (p *writePlanner) passesOver(pair parse.Pair) bool {
	switch {
	case pair.Name == cacheBuster, p.root.Spec.Ignores(pair.Name):
		return true
	case names.Fold(pair.Name) == "format":
		return strings.EqualFold(pair.Value, "json")
	case isTracking(pair.Name):
		_, _, isFilter := p.root.Resolve(pair.Name)
		return !isFilter
	default:
		return false
	}
}

func (p *writePlanner) addResets(text string) error {
	listed, err := parse.Names(text, p.mostFields())
	p.resets = append(p.resets, listed...)
	return err
}

// items returns the body's fields for each change. Without a body, the URL alone makes one change.
func (p *writePlanner) items() ([][]body.Field, error) {
	b := p.request.Body
	switch {
	case b.Batch && p.request.Key != nil:
		return nil, badRequest(CodeBody, "a batch goes to the route without a key")
	case !b.Batch && p.request.BatchOnly:
		return nil, badRequest(CodeBody, "the body of a batch is a JSON array")
	case b.Batch, b.Items != nil:
		return b.Items, nil
	case p.action != view.Delete && len(p.shared) == 0 && len(p.resets) == 0:
		return nil, badRequest(CodeBody, "the body is empty")
	default:
		return [][]body.Field{nil}, nil
	}
}

func (p *writePlanner) planItem(fields []body.Field) (Change, error) {
	switch forNewRow := p.root.View.NewRowForm; {
	case p.action == view.Delete:
		return p.newItem().planDelete(fields)
	case p.action == view.Save && forNewRow != nil:
		return p.planEitherSave(fields, forNewRow)
	}
	return p.newItem().planValues(fields)
}

func (p *writePlanner) newItem() *changePlanner {
	return &changePlanner{writePlanner: p, given: map[*view.Input]any{}}
}
