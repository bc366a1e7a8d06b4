package release

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/manual"
)

const root = "../../.."

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func pages(t *testing.T) []string {
	t.Helper()
	docs, err := filepath.Glob(root + "/docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, docs)
	return append(docs, root+"/README.md", root+"/CONTRIBUTING.md")
}

// squeeze drops indentation, alignment and blank lines, and keeps the line breaks.
func squeeze(code string) string {
	var squeezed strings.Builder
	squeezed.WriteString("\n")
	for line := range strings.Lines(code) {
		if words := strings.Fields(line); len(words) > 0 {
			squeezed.WriteString(strings.Join(words, " ") + "\n")
		}
	}
	return squeezed.String()
}

var goBlock = regexp.MustCompile("(?s)```go\r?\n(.*?)```")

// goSources returns the text of the Go files in each package's folder.
func goSources(t *testing.T) []string {
	t.Helper()
	byFolder := map[string]string{}
	require.NoError(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == ".git") {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") {
			byFolder[filepath.Dir(path)] += read(t, path)
		}
		return err
	}))
	return slices.Collect(maps.Values(byFolder))
}

func TestCodeInTheManualComesFromCompiledFiles(t *testing.T) {
	sources := squeeze(strings.Join(goSources(t), "\n"))
	for _, page := range pages(t) {
		for _, block := range goBlock.FindAllStringSubmatch(read(t, page), -1) {
			assert.True(t, strings.Contains(sources, squeeze(block[1])), "%s has code that is in no Go file:\n%s", page, block[1])
		}
	}
}

var sqlCheck = regexp.MustCompile(`manual\.(CheckSQL|RunExamples)\(`)

func hasLiteral(source, text string) bool {
	return strings.Contains(source, strconv.Quote(text)) || strings.Contains(source, "`"+text+"`")
}

func TestSQLInTheManualIsCheckedByATest(t *testing.T) {
	packages := goSources(t)
	for _, path := range pages(t) {
		page, err := filepath.Rel(root+"/docs", path)
		require.NoError(t, err)
		for heading := range manual.ShownSQL(t, page) {
			checksIt := func(source string) bool {
				return hasLiteral(source, filepath.ToSlash(page)) && hasLiteral(source, heading) && sqlCheck.MatchString(source)
			}
			assert.True(t, slices.ContainsFunc(packages, checksIt), "%s shows SQL under %q that no test checks with package manual", page, heading)
		}
	}
}

var (
	localLink  = regexp.MustCompile(`\]\(([^):\s]+)\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInSlugs = regexp.MustCompile(`[^\pL\d _-]`)
	code       = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
)

func anchors(page string) (slugs []string) {
	for _, title := range heading.FindAllStringSubmatch(page, -1) {
		slugs = append(slugs, strings.ReplaceAll(notInSlugs.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return slugs
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range localLink.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			file, anchor, _ := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); assert.NoError(t, err, "link in %s", page) && anchor != "" {
				assert.Contains(t, anchors(read(t, target)), anchor, "link in %s", page)
			}
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := read(t, root+"/README.md")
	for _, page := range pages(t) {
		if name := strings.TrimPrefix(filepath.ToSlash(page), root+"/"); name != "README.md" {
			assert.True(t, strings.Contains(readme, "("+name+")"), "the README does not link to %s", name)
		}
	}
}
