// Package standin builds the values behind fluent.Fields, and turns their fields' addresses back into paths.
//
// A stand-in is a value of a model's type that holds no data. Its pointers are filled in, so that a program can write
// &track.Album.Title, and that address stands for the path Album.Title.
package standin

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/internal/value"
)

// deepestEmbedding stops a struct that embeds a pointer to itself.
const deepestEmbedding = 8

// hasRoom reports whether a stand-in that has size structs may get one more, at the end of a path of depth relations.
// Relations form cycles, so there must be a bound. They are followed breadth first, and further while the stand-in is small.
func hasRoom(depth, size int) bool {
	const (
		usualDepth, mostStructs   = 4, 20_000
		greatestDepth, fewStructs = 8, 300
	)
	if depth <= usualDepth {
		return size < mostStructs
	}
	return depth <= greatestDepth && size < fewStructs
}

// node is one struct of a stand-in.
type node struct {
	value reflect.Value
	ref   Ref
	// tooDeep marks the struct that all paths past the bound lead to, so that following one is an error and not a panic.
	tooDeep bool
}

type key struct {
	typ   reflect.Type
	alias string
}

var (
	unaliased sync.Map // reflect.Type → the stand-in, for those without an alias

	mu    sync.Mutex
	roots = map[key]any{}
	nodes []node
)

// Of returns a pointer to the stand-in of type t with that alias, which may be "". It is built once and never freed.
func Of(t reflect.Type, alias string) any {
	if alias == "" {
		if root, ok := unaliased.Load(t); ok {
			return root
		}
	}
	mu.Lock()
	defer mu.Unlock()
	root, ok := roots[key{t, alias}]
	if !ok {
		b := builder{tooDeep: map[reflect.Type]reflect.Value{}, shared: map[behind]reflect.Value{}}
		pointer := b.allocate(t)
		if t.Kind() == reflect.Struct {
			b.build(pointer.Elem(), alias)
		}
		nodes = append(nodes, b.nodes...)
		opaques = append(opaques, b.opaques...)
		value.AddPlaceholders(b.allocated)
		root = pointer.Interface()
		roots[key{t, alias}] = root
	}
	if alias == "" {
		unaliased.Store(t, root)
	}
	return root
}

type builder struct {
	nodes     []node
	tooDeep   map[reflect.Type]reflect.Value
	allocated []reflect.Value // pointers
	opaques   []opaque
	shared    map[behind]reflect.Value // pointers
}

func (b *builder) allocate(t reflect.Type) reflect.Value {
	pointer := reflect.New(t)
	b.allocated = append(b.allocated, pointer)
	return pointer
}

func (b *builder) build(root reflect.Value, alias string) {
	b.nodes = []node{{value: root, ref: Ref{Root: root.Type(), Alias: alias}}}
	for i := 0; i < len(b.nodes); i++ {
		b.fill(b.nodes[i], b.nodes[i].value, 0)
	}
}

func (b *builder) fill(n node, v reflect.Value, embedding int) {
	for field, f := range v.Fields() {
		if isRelation(field) {
			if f.CanSet() {
				b.follow(n, field.Name, f)
			}
			continue
		}
		if f.Kind() == reflect.Pointer && f.CanSet() && embedding < deepestEmbedding {
			f.Set(b.allocate(f.Type().Elem()))
		}
		inner := reflect.Indirect(f)
		switch {
		case inner.Kind() != reflect.Struct:
		case isEmbedded(field):
			b.fill(n, inner, embedding+1)
		case field.IsExported():
			b.addOpaque(opaqueField{n.value.Type(), field.Name}, inner)
		}
	}
}

func (b *builder) follow(parent node, name string, f reflect.Value) {
	child := node{value: f, ref: parent.ref.through(name), tooDeep: parent.tooDeep}
	if f.Kind() == reflect.Pointer && f.Type().Elem().Kind() == reflect.Struct {
		if !hasRoom(len(child.ref.Path), len(b.nodes)) {
			child.tooDeep = true
		}
		if shared, ok := b.tooDeep[f.Type()]; ok && child.tooDeep {
			f.Set(shared)
			return
		}
		pointer := b.allocate(f.Type().Elem())
		if child.tooDeep {
			b.tooDeep[f.Type()] = pointer
		}
		f.Set(pointer)
		child.value = pointer.Elem()
	}
	if child.value.Kind() == reflect.Struct {
		b.nodes = append(b.nodes, child)
	}
}

func isRelation(field reflect.StructField) bool {
	return hasOption(field, "rel:") || hasOption(field, "m2m:")
}

func isEmbedded(field reflect.StructField) bool { return field.Anonymous || hasOption(field, "embed:") }

func hasOption(field reflect.StructField, prefix string) bool {
	return slices.ContainsFunc(strings.Split(field.Tag.Get("bun"), ","), func(option string) bool {
		return strings.HasPrefix(strings.TrimSpace(option), prefix)
	})
}
