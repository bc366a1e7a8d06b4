package plan

import (
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// planEitherSave plans a save whose fields depend on whether its row exists. That is found out only later,
// so the item is planned both ways, and a problem with one way counts only if the row turns out so.
func (p *writePlanner) planEitherSave(fields []body.Field, forNewRow *view.Form) (Change, error) {
	creating := *p
	creating.form = forNewRow
	ifNew, newErr := creating.newItem().planValues(fields)
	if newErr == nil && len(ifNew.Key) < len(p.root.Spec.Model.Keys) {
		return ifNew, nil
	}
	c, err := p.newItem().planValues(fields)
	switch {
	case err != nil && newErr != nil:
		return Change{}, p.likelier(fields, err, newErr)
	case err != nil:
		c = ifNew
		c.ReadOnly = nil
		c.CannotReplace = err
		c.IfNew = &ifNew
	case newErr != nil:
		c.CannotCreate = newErr
	default:
		c.IfNew = &ifNew
	}
	return c, nil
}

// likelier returns the error for an existing row if the item gives a key, and otherwise that for a new one.
func (p *writePlanner) likelier(fields []body.Field, ifExists, ifNew error) error {
	if p.newItem().holdsWholeKey(fields) {
		return ifExists
	}
	return ifNew
}
