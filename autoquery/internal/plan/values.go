package plan

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// addField takes one field of an item, or notes what is wrong with it.
func (p *changePlanner) addField(f body.Field) {
	if p.problems.full() {
		return
	}
	in := p.form.Input(f.Name)
	isColumn := in != nil && in.Column != nil
	switch {
	case names.Fold(f.Name) == view.ResetArgument && !isColumn:
		p.problems.add(f.Name, p.resetListed(f))
	case in != nil && p.importing != nil:
		p.addImported(in, f)
	case in != nil:
		p.problems.add(f.Name, p.giveField(in, f))
	case p.writableRelation(f.Name) != nil:
		p.problems.add(f.Name, p.addRelated(p.writableRelation(f.Name), f))
	case f.IsObject() && p.root.View.HasObject(f.Name):
		p.addObject(f)
	case p.root.Spec.Ignores(f.Name):
	case p.importing != nil && p.shows(f.Name):
		p.addExported(f)
	case p.action != view.Create && p.shows(f.Name):
		p.addReadOnly(f)
	default:
		p.problems.add(f.Name, p.notWritable(f.Name))
	}
}

// addObject takes the fields of an embedded struct.
func (p *changePlanner) addObject(f body.Field) {
	members, err := f.Members(p.mostFields())
	p.problems.add(f.Name, err)
	for _, member := range members {
		member.Name = f.Name + "." + member.Name
		p.addField(member)
	}
}

// notWritable returns the problem with a name that the form lacks.
func (p *changePlanner) notWritable(name string) error {
	if p.root.View.Field(name) != nil {
		return errReadOnly
	}
	var known []string
	for _, in := range p.form.Inputs {
		if in.IsWrittenBy(p.action) {
			known = append(known, in.Name)
		}
	}
	return badRequest(CodeUnknown, "there is no field %.200q%s", name, names.Hint(name, known))
}

func (p *changePlanner) giveField(in *view.Input, f body.Field) error {
	v, err := decode(in, f)
	if p.noteCell(in, f, err) {
		return p.give(in, f.Text) // it is never written: the stored value takes its place, or the change fails
	}
	if err != nil {
		return err
	}
	if err := p.give(in, v); err != nil {
		return err
	}
	if in.Fixed && p.isGiven(in) {
		p.addFixed(in, f)
	}
	return nil
}

// give makes v the input's value, if the input takes it.
func (p *changePlanner) give(in *view.Input, v any) error {
	serverMaySet := in.Generated && (p.action == view.Create || p.action == view.Save && in.Key)
	switch {
	case p.isGiven(in):
		return errors.New("it is given twice")
	case serverMaySet && value.IsUnset(v), in.Version && v == nil:
		return nil // a client that sends a whole struct has no value for this field yet
	case in.Column != nil && in.Column.IsNoTime(v):
		return nil // as if it were left out
	case in.Generated && p.action == view.Create && p.importing == nil:
		return badRequest(CodeNotAllowed, "the server sets it")
	case in.Generated && p.action == view.Create && !p.mayChoose(in):
		return badRequest(CodeNotAllowed, "the server sets it; empty the column or remove it")
	case v == nil && !in.Nullable():
		return badRequest(CodeRequired, "it cannot be null")
	}
	p.given[in] = v
	return nil
}

// mayChoose reports whether an import's new rows may keep their values for a generated key.
func (p *changePlanner) mayChoose(in *view.Input) bool {
	forSave := p.root.View.Forms[view.Save]
	return p.request.ChoosesKeys && in.Column.IsDrawn() && forSave != nil && forSave.InputFor(in.Column) != nil
}

// resetListed resets the fields that a body's own reset field lists.
func (p *changePlanner) resetListed(f body.Field) error {
	if f.IsNull() {
		return nil
	}
	limits := &p.options.Limits
	pair := pairOf(f, limits)
	listed, err := parse.Names(pair.Value, limits.Arguments)
	errs := []error{pair.Err, err}
	for _, name := range listed {
		errs = append(errs, p.reset(name))
	}
	return errors.Join(errs...)
}

// reset clears a field: to NULL, or to its Go type's zero if that cannot hold a NULL.
func (p *changePlanner) reset(name string) error {
	in := p.form.Input(name)
	switch {
	case p.action != view.Patch:
		return badRequest(CodeNotAllowed, "only a patch resets fields")
	case in == nil:
		return p.notWritable(name)
	case in.Key, in.Version, in.Fixed:
		return badRequest(CodeNotAllowed, "%s cannot be reset", in.Name)
	case !value.IsUnset(p.given[in]): // an empty value is no conflict, since a client's object often has every field
		return fmt.Errorf("%s is both set and reset", in.Name)
	}
	var cleared any
	if in.GoType != nil && !value.CanHoldNull(in.GoType) {
		cleared = reflect.Zero(in.GoType).Interface()
	}
	if in.Column != nil && in.Column.IsNoTime(cleared) {
		return badRequest(CodeNotAllowed, "%s cannot be reset", in.Name)
	}
	delete(p.given, in)
	if err := p.give(in, cleared); err != nil {
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	return nil
}
