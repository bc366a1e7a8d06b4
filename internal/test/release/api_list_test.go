package release

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// apiList builds the description of an API. Each line is a name, a colon, and one fact that a program may rely on.
//
// No line holds the name of an internal or unexported type. Such a type goes by its exported alias. If it has none it
// is "hidden": its members are then listed under each place where a program can get a value of it.
type apiList struct {
	lines []string
	// publicNames gives each of our types the one exported name under which it is described.
	publicNames map[*types.TypeName]string
	// expanding holds the hidden types that are being described, so that one which refers to itself comes to an end.
	expanding []*types.TypeName
}

// listAPI returns the sorted lines for packages. Where a type has several exported names, it keeps the one that it has in released.
func listAPI(packages []*types.Package, released []string) []string {
	var objects []types.Object
	var typeNames []*types.TypeName
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			object := pkg.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			objects = append(objects, object)
			if typeName, ok := object.(*types.TypeName); ok {
				typeNames = append(typeNames, typeName)
			}
		}
	}

	l := &apiList{publicNames: choosePublicNames(typeNames, released)}
	for _, pkg := range packages {
		l.add(strings.TrimPrefix(pkg.Path(), module), "package "+pkg.Name())
	}
	for _, object := range objects {
		l.addObject(object)
		l.addImplementations(object, typeNames)
	}
	slices.Sort(l.lines)
	return slices.Compact(l.lines)
}

// choosePublicNames prefers a type's released name, then its own name, and then its first alias.
func choosePublicNames(exported []*types.TypeName, released []string) map[*types.TypeName]string {
	wasReleased := func(name *types.TypeName) bool {
		return slices.ContainsFunc(released, func(line string) bool { return strings.HasPrefix(line, qualifiedName(name)+": type") })
	}
	isOwnName := func(name *types.TypeName) bool { return !name.IsAlias() }
	isAlias := (*types.TypeName).IsAlias

	chosen := map[*types.TypeName]string{}
	for _, preferred := range []func(*types.TypeName) bool{wasReleased, isOwnName, isAlias} {
		for _, name := range exported {
			named := denoted(name)
			if named != nil && chosen[named.Obj()] == "" && preferred(name) {
				chosen[named.Obj()] = qualifiedName(name)
			}
		}
	}
	return chosen
}

// denoted returns the type of ours that name is a name for.
// It is nil for an alias of anything else, such as another module's type or one instance of a generic type.
func denoted(name *types.TypeName) *types.Named {
	named, ok := types.Unalias(name.Type()).(*types.Named)
	if !ok || !isOurs(named.Obj()) {
		return nil
	}
	for i := range named.TypeArgs().Len() {
		parameter, ok := named.TypeArgs().At(i).(*types.TypeParam)
		if !ok || parameter.Index() != i {
			return nil
		}
	}
	return named.Origin()
}

func (l *apiList) add(name, fact string) { l.lines = append(l.lines, name+": "+fact) }

func (l *apiList) addObject(object types.Object) {
	name := qualifiedName(object)
	switch object := object.(type) {
	case *types.Const:
		l.add(name, "const "+l.spell(object.Type())+" = "+object.Val().ExactString())
		l.addReachable(name, object.Type())
	case *types.Var:
		l.add(name, "var "+l.spell(object.Type()))
		l.addReachable(name, object.Type())
	case *types.Func:
		l.add(name, l.spell(object.Type()))
		l.addReachable(name, object.Type())
	case *types.TypeName:
		l.addType(name, object)
	}
}

func (l *apiList) addType(name string, object *types.TypeName) {
	declared := object.Type().(interface{ TypeParams() *types.TypeParamList })
	parameters := l.spellTypeParameters(declared.TypeParams())
	named := denoted(object)
	if named == nil || l.publicNames[named.Obj()] != name {
		l.add(name, "alias"+parameters+" of "+l.spell(object.Type()))
		l.addReachable(name, object.Type())
		return
	}
	l.add(name, "type"+parameters+" "+l.spellUnderlying(named))
	l.addMembers(name, named)
}

// addMembers adds the fields and methods of a type, with those that it gets by embedding.
func (l *apiList) addMembers(name string, t *types.Named) {
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		if types.Comparable(t) {
			l.add(name, "comparable")
		}
	case *types.Interface:
	default:
		l.addReachable(name, underlying)
	}

	for _, member := range memberNames(t, map[types.Type]bool{}) {
		const addressable = true
		object, _, _ := types.LookupFieldOrMethod(t, addressable, nil, member)
		switch object := object.(type) {
		case *types.Var:
			l.add(name+"."+member, "field "+l.spell(object.Type()))
		case *types.Func:
			kind := "method"
			if types.NewMethodSet(t).Lookup(nil, member) == nil {
				kind = "pointer method"
			}
			if object.Signature().TypeParams().Len() > 0 {
				kind = genericMethod
			}
			l.add(name+"."+member, kind+l.spellSignature(object.Signature()))
		default:
			continue // two embedded types have the name, so a program can use neither
		}
		l.addReachable(name+"."+member, object.Type())
	}
}

// memberNames returns the exported names of the fields and methods of t and of the types that it embeds.
// It does not look inside an embedded type of another module: the field itself stands for those members, which vary
// with that module's version.
func memberNames(t types.Type, seen map[types.Type]bool) []string {
	if seen[t] {
		return nil
	}
	seen[t] = true

	var names []string
	add := func(member types.Object) {
		if member.Exported() {
			names = append(names, member.Name())
		}
	}
	if named, ok := t.(*types.Named); ok {
		for method := range named.Methods() {
			add(method)
		}
	}
	switch underlying := t.Underlying().(type) {
	case *types.Interface:
		for method := range underlying.Methods() {
			add(method)
		}
	case *types.Struct:
		for field := range underlying.Fields() {
			add(field)
			if embedded, ok := pointee(field.Type()).(*types.Named); ok && field.Embedded() && isOurs(embedded.Obj()) {
				names = append(names, memberNames(embedded, seen)...)
			}
		}
	}
	return names
}

func pointee(t types.Type) types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	return types.Unalias(t)
}

// addReachable adds the members of each hidden type that a program can get a value of, given a value of type t.
//
// A function's parameters lead nowhere. To be given a value through one, as in an option's func(*engine.Config),
// a program would have to write the type's name.
func (l *apiList) addReachable(name string, t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		for i := range t.TypeArgs().Len() {
			l.addReachable(fmt.Sprintf("%s(type argument %d)", name, i+1), t.TypeArgs().At(i))
		}
		if l.isHidden(t) {
			l.expand(t, func() { l.addMembers(name, t) })
		}
	case *types.Signature:
		for i := range t.Results().Len() {
			l.addReachable(fmt.Sprintf("%s(result %d)", name, i+1), t.Results().At(i).Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() {
				l.addReachable(name+"."+field.Name(), field.Type())
			}
		}
	case *types.Map:
		l.addReachable(name+"(key)", t.Key())
		l.addReachable(name+"(element)", t.Elem())
	case *types.Pointer:
		l.addReachable(name, t.Elem())
	case interface{ Elem() types.Type }: // a slice, an array or a channel
		l.addReachable(name+"(element)", t.Elem())
	}
}

func (l *apiList) isHidden(t *types.Named) bool {
	return isOurs(t.Obj()) && l.publicNames[t.Obj()] == ""
}

// expand calls describe, unless t is already being described.
func (l *apiList) expand(t *types.Named, describe func()) {
	if slices.Contains(l.expanding, t.Obj()) {
		return
	}
	l.expanding = append(l.expanding, t.Obj())
	describe()
	l.expanding = l.expanding[:len(l.expanding)-1]
}

// addImplementations records which types fit a sealed interface, since no exported method shows it.
// The interface is object itself, or a hidden constraint if object is a generic function.
func (l *apiList) addImplementations(object types.Object, candidates []*types.TypeName) {
	add := func(contract types.Type, fact string) {
		methods, ok := contract.Underlying().(*types.Interface)
		if !ok || !isSealed(methods) {
			return
		}
		for _, candidate := range candidates {
			if candidate != object && hasMethods(candidate.Type(), methods) {
				l.add(qualifiedName(candidate), fact)
			}
		}
	}
	switch object := object.(type) {
	case *types.TypeName:
		add(object.Type(), "implements "+qualifiedName(object))
	case *types.Func:
		for parameter := range object.Signature().TypeParams().TypeParams() {
			if constraint, ok := types.Unalias(parameter.Constraint()).(*types.Named); ok && l.isHidden(constraint) {
				add(constraint, "fits "+l.spell(parameter)+" of "+qualifiedName(object))
			}
		}
	}
}

// isSealed reports whether an interface has an unexported method, so that no other module can implement it.
func isSealed(t *types.Interface) bool {
	return slices.ContainsFunc(slices.Collect(t.Methods()), func(method *types.Func) bool { return !method.Exported() })
}

// hasMethods matches methods by name alone, which also works for generic types.
func hasMethods(t types.Type, wanted *types.Interface) bool {
	has := types.NewMethodSet(t)
	for method := range wanted.Methods() {
		if has.Lookup(method.Pkg(), method.Name()) == nil {
			return false
		}
	}
	return true
}
