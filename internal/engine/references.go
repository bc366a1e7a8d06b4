package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// References returns the foreign keys of a model's table: those that the database has, and those that the relations
// of the model and of the policies' structs imply. It reads the catalog if that is not known.
func (e *Engine) References(ctx context.Context, m *model.Model) ([]model.Reference, error) {
	if known, ok := e.references.Load(m); ok {
		return known.([]model.Reference), nil
	}
	var sources []*model.Model
	stored, err := e.Table(ctx, m.FullName())
	switch {
	case err == nil:
		sources = append(sources, stored)
	case !errors.Is(err, fault.ErrUnknownName):
		return nil, err
	}
	sources = append(sources, m)
	for _, f := range e.rules.Filters {
		if !f.IsPolicy() {
			continue
		}
		owner, err := e.Model(f.Model)
		if err != nil {
			return nil, err
		}
		sources = append(sources, owner)
	}
	var references []model.Reference
	for _, source := range sources {
		for _, ref := range source.References() {
			if ref.From[0].Model.SameTable(m) && !slices.ContainsFunc(references, ref.Same) {
				references = append(references, ref)
			}
		}
	}
	if stored != nil { // a table that is missing now may be created later
		e.references.Store(m, references)
	}
	return references, nil
}
