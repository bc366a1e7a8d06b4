package plan

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
)

// This file is the arguments for an included relation's rows, such as include.albums.take.

// childRows is which of each parent's rows an include loads, and in what order.
type childRows struct {
	where      []fluent.Cond
	order      []SortKey
	skip, take int
	hasTake    bool
}

func (c *childRows) apply(spec relation.Spec) relation.Spec {
	spec = spec.Where(c.where...)
	for _, key := range c.order {
		spec = spec.OrderBy(key.sorted())
	}
	if c.skip > 0 {
		spec = spec.Skip(c.skip)
	}
	if c.hasTake {
		spec = spec.Take(c.take)
	}
	return spec
}

// childPlanner plans the arguments of one included relation as those of a read, which starts at the relation's end.
type childPlanner struct {
	readPlanner
	selection *Selection
}

// planChildren follows planFields and planIncludes, which say what is included.
func (p *readPlanner) planChildren() {
	var children []*childPlanner
	for _, pair := range p.forChildren {
		name, _ := parse.CutWord(pair.Name, "include")
		selection, end, rest := p.includedAt(name)
		if selection == p.read.Selection {
			p.problems.add(pair.Name, p.notIncluded(pair.Name, name))
			continue
		}
		i := slices.IndexFunc(children, func(child *childPlanner) bool { return child.selection == selection })
		if i < 0 {
			i = len(children)
			children = append(children, p.newChild(selection, end, strings.TrimSuffix(pair.Name, rest)))
		}
		pair.Name = rest
		children[i].addToChild(pair)
	}
	for _, child := range children {
		child.finishChild()
		for _, problem := range child.problems {
			p.problems.add(child.prefix+problem.Field, problem.Err)
		}
		p.listed = append(p.listed, child.listed...)
	}
}

// includedAt follows the relations that a name starts with, as far as they are included.
func (p *readPlanner) includedAt(name string) (selection *Selection, end view.Scope, rest string) {
	selection, end = p.read.Selection, p.root
	for {
		step, after, dotted := strings.Cut(name, ".")
		r := end.View.Relation(step)
		if !dotted || selection.child(r) == nil {
			return selection, end, name
		}
		next, isOpen := end.Follow(r)
		if !isOpen {
			return selection, end, name
		}
		selection, end, name = selection.child(r), next, after
	}
}

func (p *readPlanner) notIncluded(argument, name string) error {
	step, _, _ := strings.Cut(name, ".")
	if end, isOpen := p.root.Follow(p.root.View.Relation(step)); isOpen {
		return badRequest(CodeNotAllowed, "it is for the rows of an included relation, so add include=%s and name one argument", end.Path[0].Name)
	}
	p.root.ForgetDepthError()
	err := &view.NameError{What: "argument", Name: argument}
	return p.passOverUnknown(err)
}

func (p *readPlanner) newChild(selection *Selection, end view.Scope, prefix string) *childPlanner {
	child := &childPlanner{selection: selection}
	child.argumentSet = argumentSet{root: end.AsStart(), options: p.options, prefix: prefix, spent: p.spent}
	child.read = new(Read)
	return child
}

var childArguments = []string{"skip", "take", "orderBy", "orderByDesc"}

func (c *childPlanner) addToChild(pair parse.Pair) {
	reserved := view.ReservedName(pair.Name)
	switch {
	case pair.Err != nil:
		c.problems.add(pair.Name, pair.Err)
	case slices.Contains(childArguments, reserved):
		pair.Name = reserved
		c.reserved = append(c.reserved, pair)
	case reserved != "":
		c.problems.add(pair.Name, badRequest(CodeNotAllowed, "an included relation takes filters, skip, take and orderBy"))
	default:
		c.problems.add(pair.Name, c.addUndeclared(pair))
	}
}

func (c *childPlanner) finishChild() {
	where := c.where()
	c.planReserved()
	c.problems.add("orderBy", c.checkJoins())
	r := c.read
	c.selection.rows = &childRows{where: where.combined(false), order: r.Order, skip: r.Skip, take: r.Take, hasTake: c.hasTake}
}
