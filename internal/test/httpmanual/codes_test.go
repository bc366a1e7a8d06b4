package httpmanual

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The list comes from the source and not from requests, since no test would know to provoke a code that is new.
func TestThePageListsEachErrorCodeWithItsStatuses(t *testing.T) {
	assert.Equal(t, answersInTheSource(t), answersOnThePage(t))
}

var codeRow = regexp.MustCompile("(?m)^\\| `(\\w+)` \\| ([\\d, ]+) \\|")

// answersOnThePage returns sorted pairs such as "NotFound 404".
func answersOnThePage(t *testing.T) (answers []string) {
	t.Helper()
	_, rest, found := strings.Cut(readPage(t, "autoquery-urls.md"), "\n### Error codes\n")
	require.True(t, found)
	section, _, _ := strings.Cut(rest, "\n#")
	for _, row := range codeRow.FindAllStringSubmatch(section, -1) {
		for status := range strings.SplitSeq(row[2], ", ") {
			answers = append(answers, row[1]+" "+status)
		}
	}
	slices.Sort(answers)
	return answers
}

// answersInTheSource returns the same for each call or literal that makes an error response.
func answersInTheSource(t *testing.T) []string {
	t.Helper()
	files := serverSource(t)
	found := answerFinder{statuses: statusesByName(), codes: map[string]string{}, answers: map[string]bool{}}
	for _, file := range files {
		ast.Inspect(file, found.noteConstant)
	}
	for _, file := range files {
		ast.Inspect(file, found.noteAnswer)
	}
	answers := slices.Sorted(maps.Keys(found.answers))
	for name, code := range found.codes {
		hasCode := func(answer string) bool { return strings.HasPrefix(answer, code+" ") }
		assert.True(t, slices.ContainsFunc(answers, hasCode), "no status was found for %s", name)
	}
	return answers
}

// serverSource parses package autoquery and those below it, but for the two that send no errorCode.
func serverSource(t *testing.T) (files []*ast.File) {
	t.Helper()
	require.NoError(t, filepath.WalkDir("../../../autoquery", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "client", entry.Name() == "explorer":
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go"), strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		files = append(files, file)
		return err
	}))
	return files
}

// defaultCode is the code of an error that has only a status. After "Status", it is also net/http's name for that status.
func defaultCode(status int) string { return strings.ReplaceAll(http.StatusText(status), " ", "") }

func statusesByName() map[string]int {
	statuses := map[string]int{}
	for status := http.StatusBadRequest; status < 600; status++ {
		if code := defaultCode(status); code != "" {
			statuses["Status"+code] = status
		}
	}
	return statuses
}

type answerFinder struct {
	statuses map[string]int    // by the constant's name
	codes    map[string]string // likewise
	answers  map[string]bool
}

// noteConstant collects the likes of CodeLimit and statusClientLeft.
func (f answerFinder) noteConstant(node ast.Node) bool {
	spec, ok := node.(*ast.ValueSpec)
	if !ok || len(spec.Values) != 1 {
		return true
	}
	name, text := spec.Names[0].Name, literal(spec.Values[0])
	if strings.HasPrefix(name, "Code") && text != "" {
		f.codes[name] = text
	}
	if status, err := strconv.Atoi(text); err == nil && strings.HasPrefix(name, "status") {
		f.statuses[name] = status
	}
	return true
}

func (f answerFinder) noteAnswer(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.CallExpr:
		f.noteCall(node)
	case *ast.CompositeLit:
		f.noteLiteral(node)
	}
	return true
}

func (f answerFinder) noteCall(call *ast.CallExpr) {
	switch nameOf(call.Fun) {
	case "badRequest":
		f.add(http.StatusBadRequest, f.codeOf(call.Args[0]))
	case "overLimit":
		f.add(f.statuses[nameOf(call.Args[0])], f.codes["CodeLimit"])
	default:
		f.noteStatusAndCode(call.Args)
	}
}

func (f answerFinder) noteLiteral(lit *ast.CompositeLit) {
	fields := map[string]ast.Expr{}
	for _, element := range lit.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			fields[nameOf(pair.Key)] = pair.Value
		}
	}
	status, code := fields["Status"], fields["Code"]
	switch {
	case len(fields) == 0:
		f.noteStatusAndCode(lit.Elts)
	case status != nil && code != nil:
		f.noteStatusAndCode([]ast.Expr{status, code})
	case status != nil:
		f.noteStatusAndCode([]ast.Expr{status})
	case code != nil && nameOf(lit.Type) == "Error":
		f.add(http.StatusBadRequest, f.codeOf(code))
	case f.codeOf(code) != "": // a field's code has no status of its own
		f.codes["the field code "+f.codeOf(code)] = f.codeOf(code)
	}
}

// noteStatusAndCode looks for a status in a list, in which the code comes next, if there is one.
func (f answerFinder) noteStatusAndCode(list []ast.Expr) {
	at := slices.IndexFunc(list, func(e ast.Expr) bool { return f.statuses[nameOf(e)] != 0 })
	if at < 0 {
		return
	}
	status := f.statuses[nameOf(list[at])]
	if at+1 == len(list) || isEmptyString(list[at+1]) {
		f.add(status, defaultCode(status))
	} else {
		f.add(status, f.codeOf(list[at+1]))
	}
}

// add passes over a code that is a variable, whose value is found where it is given.
func (f answerFinder) add(status int, code string) {
	if code != "" {
		f.answers[code+" "+strconv.Itoa(status)] = true
	}
}

func (f answerFinder) codeOf(e ast.Expr) string {
	if text := literal(e); text != "" {
		return text
	}
	return f.codes[nameOf(e)]
}

func literal(e ast.Expr) string {
	if lit, ok := e.(*ast.BasicLit); ok {
		return strings.Trim(lit.Value, `"`)
	}
	return ""
}

func isEmptyString(e ast.Expr) bool {
	lit, ok := e.(*ast.BasicLit)
	return ok && lit.Value == `""`
}

// nameOf returns an identifier without its package, and "" for anything else.
func nameOf(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	}
	return ""
}
