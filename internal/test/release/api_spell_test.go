package release

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// spell writes a type much as Go does, without what a program cannot depend on:
// the names of parameters, of type parameters, and of hidden types.
func (l *apiList) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte and uint8 are one type
	case *types.Named:
		return l.spellNamed(t)
	case *types.TypeParam:
		return fmt.Sprintf("T%d", t.Index()+1)
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return "map[" + l.spell(t.Key()) + "]" + l.spell(t.Elem())
	case *types.Chan:
		keyword := map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}
		return keyword[t.Dir()] + l.spell(t.Elem())
	case *types.Signature:
		return "func" + l.spellSignature(t)
	case *types.Struct:
		var fields []string
		for field := range t.Fields() {
			fields = append(fields, field.Name()+" "+l.spell(field.Type()))
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	case *types.Interface:
		return l.spellInterface(t)
	case *types.Union:
		return l.spellUnion(t)
	}
	panic(fmt.Sprintf("the API list cannot spell a %T", t))
}

func (l *apiList) spellNamed(t *types.Named) string {
	if l.isHidden(t) {
		spelled := "hidden"
		l.expand(t, func() { spelled += " " + l.spellUnderlying(t) })
		return spelled
	}
	name := l.publicNames[t.Obj()]
	if !isOurs(t.Obj()) {
		name = qualifiedName(t.Obj())
	}
	var arguments []string
	for argument := range t.TypeArgs().Types() {
		arguments = append(arguments, l.spell(argument))
	}
	if len(arguments) == 0 {
		return name
	}
	return name + "[" + strings.Join(arguments, ", ") + "]"
}

// spellUnderlying leaves out a struct's fields, since adding one breaks nothing. Each has a line of its own.
func (l *apiList) spellUnderlying(t *types.Named) string {
	if _, ok := t.Underlying().(*types.Struct); ok {
		return "struct"
	}
	return l.spell(t.Underlying())
}

// spellInterface writes all the methods of an interface that programs can implement, so that adding one changes the line.
func (l *apiList) spellInterface(t *types.Interface) string {
	if t.Empty() {
		return "any"
	}
	if isSealed(t) {
		return "sealed interface"
	}
	var elements []string
	for embedded := range t.EmbeddedTypes() {
		methods, isInterface := embedded.Underlying().(*types.Interface)
		if !isInterface || !methods.IsMethodSet() {
			elements = append(elements, l.spell(embedded))
		}
	}
	for method := range t.Methods() {
		elements = append(elements, method.Name()+l.spellSignature(method.Signature()))
	}
	return "interface{" + strings.Join(elements, "; ") + "}"
}

func (l *apiList) spellUnion(t *types.Union) string {
	var terms []string
	for term := range t.Terms() {
		spelled := l.spell(term.Type())
		if term.Tilde() {
			spelled = "~" + spelled
		}
		terms = append(terms, spelled)
	}
	slices.Sort(terms)
	return strings.Join(terms, " | ")
}

func (l *apiList) spellSignature(t *types.Signature) string {
	parameters := l.spellEach(t.Params())
	if t.Variadic() {
		last := len(parameters) - 1
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	spelled := l.spellTypeParameters(t.TypeParams()) + "(" + strings.Join(parameters, ", ") + ")"

	results := l.spellEach(t.Results())
	switch len(results) {
	case 0:
		return spelled
	case 1:
		return spelled + " " + results[0]
	}
	return spelled + " (" + strings.Join(results, ", ") + ")"
}

func (l *apiList) spellEach(tuple *types.Tuple) []string {
	var spelled []string
	for variable := range tuple.Variables() {
		spelled = append(spelled, l.spell(variable.Type()))
	}
	return spelled
}

func (l *apiList) spellTypeParameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var parameters []string
	for parameter := range list.TypeParams() {
		parameters = append(parameters, l.spell(parameter)+" "+l.spell(parameter.Constraint()))
	}
	return "[" + strings.Join(parameters, ", ") + "]"
}
