package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// knownReferences is a result of References, with the structs that it was given.
type knownReferences struct {
	structs    []*model.Model
	references []model.Reference
}

// References returns the foreign keys of a model's table: those that the database has, and those that the relations
// of the model, of the policies' structs and of the given structs imply. It reads the catalog if that is not known.
func (e *Engine) References(ctx context.Context, m *model.Model, structs []*model.Model) ([]model.Reference, error) {
	key := referencesKey{m, len(structs)}
	if known, ok := e.references.Load(key); ok && slices.Equal(known.(*knownReferences).structs, structs) {
		return known.(*knownReferences).references, nil
	}
	var sources []*model.Model
	stored, err := e.Table(ctx, m.FullName())
	switch {
	case err == nil:
		sources = append(sources, stored)
	case !errors.Is(err, fault.ErrUnknownName):
		return nil, err
	}
	guarded, err := e.structsOfPolicies()
	if err != nil {
		return nil, err
	}
	references := referencesFrom(m, slices.Concat(sources, []*model.Model{m}, guarded, structs))
	if stored != nil { // a table that is missing now may be created later
		e.references.Store(key, &knownReferences{structs, references})
	}
	return references, nil
}

// referencesKey keeps fluent's writes, which give no structs, from pushing out the answer for an API.
type referencesKey struct {
	table   *model.Model
	structs int
}

func (e *Engine) structsOfPolicies() (structs []*model.Model, err error) {
	for _, f := range e.rules.Filters {
		if !f.IsPolicy() {
			continue
		}
		owner, err := e.Model(f.Model)
		if err != nil {
			return nil, err
		}
		structs = append(structs, owner)
	}
	return structs, nil
}

// referencesFrom returns each key from m's table that one of the sources knows of.
func referencesFrom(m *model.Model, sources []*model.Model) (references []model.Reference) {
	described := slices.Clone(sources)
	for _, source := range sources {
		for _, ref := range source.References() {
			described = append(described, ref.Parent())
			if ref.From[0].Model.SameTable(m) && !slices.ContainsFunc(references, ref.Same) {
				references = append(references, ref)
			}
		}
	}
	// The catalog does not know which rows count as deleted. A struct's tag does.
	for i, ref := range references {
		deletesSoftly := func(other *model.Model) bool { return other.SoftDelete != nil && other.SameTable(ref.Parent()) }
		if at := slices.IndexFunc(described, deletesSoftly); at >= 0 {
			references[i] = ref.Into(described[at])
		}
	}
	return references
}
