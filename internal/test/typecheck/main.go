// Typecheck checks the packages under the current folder, and all that they import, for other systems without cgo.
// It finds what a cross build would, except for faults in assembly and linking, and generates no code, which is most of the cost.
//
//	go run ./internal/test/typecheck darwin/arm64 windows/amd64
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	for _, target := range os.Args[1:] {
		if err := check(".", target); err != nil {
			log.Fatalf("%q: %v", target, err) //nolint:gosec // the caller's own argument
		}
		fmt.Println("ok", target)
	}
}

// listed is a package as go list describes it.
type listed struct {
	ImportPath, Dir string
	GoFiles         []string
	ImportMap       map[string]string
	Module          *struct{ GoVersion string }
}

// list returns each package after those that it imports.
func list(folder, system, architecture string) ([]listed, error) {
	// GOFLAGS may hold -race, which needs cgo.
	command := exec.Command("go", "list", "-race=false", "-deps", "-json=ImportPath,Dir,GoFiles,ImportMap,Module", "./...")
	command.Dir = folder
	command.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+architecture, "CGO_ENABLED=0")
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	var packages []listed
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p listed
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		packages = append(packages, p)
	}
	return packages, nil
}

func check(folder, target string) error {
	system, architecture, _ := strings.Cut(target, "/")
	packages, err := list(folder, system, architecture)
	if err != nil {
		return err
	}
	positions := token.NewFileSet()
	checked := map[string]*types.Package{"unsafe": types.Unsafe}
	for _, p := range packages {
		if p.ImportPath == "unsafe" {
			continue
		}
		files, err := parse(positions, p)
		if err != nil {
			return err
		}
		config := types.Config{Importer: importer{checked, p.ImportMap}, Sizes: types.SizesFor("gc", architecture)}
		if p.Module != nil && p.Module.GoVersion != "" {
			config.GoVersion = "go" + p.Module.GoVersion
		}
		checked[p.ImportPath], err = config.Check(p.ImportPath, positions, files, nil)
		if err != nil {
			return err
		}
	}
	return nil
}

func parse(positions *token.FileSet, p listed) ([]*ast.File, error) {
	var files []*ast.File
	for _, name := range p.GoFiles {
		file, err := parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

type importer struct {
	checked map[string]*types.Package
	// vendored gives the real paths of the standard library's imports from its vendor folder.
	vendored map[string]string
}

func (i importer) Import(path string) (*types.Package, error) {
	if moved, ok := i.vendored[path]; ok {
		path = moved
	}
	p, ok := i.checked[path]
	if !ok {
		return nil, fmt.Errorf("go list did not name %s", path)
	}
	return p, nil
}
