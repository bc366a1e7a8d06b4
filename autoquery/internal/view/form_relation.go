package view

import (
	"fmt"
	"slices"
)

// findWritableRelations sets WritableRelations.
func (v *View) findWritableRelations(s *Spec) error {
	for _, name := range s.WritableRelations {
		r := v.Relation(name.Text)
		err := checkWritable(s, r)
		if err != nil && !name.Optional {
			return fmt.Errorf("WritableRelations(%q): %w", name.Text, err)
		}
		if err == nil && !slices.Contains(v.WritableRelations, r) {
			v.WritableRelations = append(v.WritableRelations, r)
		}
	}
	return nil
}

func checkWritable(s *Spec, r *Relation) error {
	if r == nil {
		return fmt.Errorf("%s shows no such relation", s.Result.Name)
	}
	link, err := r.Source.Link()
	switch {
	case err != nil:
		return err
	case !r.Source.ToMany():
		return fmt.Errorf("it leads to one %s; clients write its foreign key", link.Target.Name)
	case len(s.Model.Keys) == 0, len(link.Target.Keys) == 0:
		return fmt.Errorf("both %s and %s need a primary key", s.Model.Name, link.Target.Name)
	}
	return nil
}
