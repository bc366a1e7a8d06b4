// Buildcost prints the CPU time that it takes to rebuild a package with many models, written for Sesame and for plain bun.
// Everything that the package imports is in the build cache, as it is after an edit. Nothing is linked.
//
//	go run ./internal/test/buildcost
//	go run ./internal/test/buildcost -checkout ../older -only fluent
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

func main() {
	log.SetFlags(0)
	checkout := flag.String("checkout", ".", "the `folder` of the Sesame to build with")
	models := flag.Int("models", 50, "how many models the package has")
	rounds := flag.Int("rounds", 3, "how often each package is rebuilt")
	only := flag.String("only", strings.Join(variants, ","), "the `packages` to measure, with commas between them")
	show := flag.Bool("source", false, "print the packages' source, and measure nothing")
	flag.Parse()
	if *models < 1 || *rounds < 1 {
		log.Fatal("-models and -rounds must be at least 1")
	}

	for variant := range strings.SplitSeq(*only, ",") {
		code, err := source(variant, *models)
		if err != nil {
			log.Fatal(err)
		}
		if *show {
			fmt.Println(code)
			continue
		}
		times, err := measure(*checkout, code, *rounds)
		if err != nil {
			log.Fatalf("%s: %v", variant, err)
		}
		fmt.Printf("%-10s %6.2f s of CPU (median of %d; %.2f to %.2f)\n",
			variant, times[len(times)/2].Seconds(), len(times), times[0].Seconds(), times[len(times)-1].Seconds())
	}
}

// measure returns the CPU time of each rebuild, shortest first.
func measure(checkout, code string, rounds int) ([]time.Duration, error) {
	// Building the imports alone fills the cache, at less cost than a round that is thrown away.
	if _, err := build(checkout, importsOf(code)); err != nil {
		return nil, err
	}
	times := make([]time.Duration, rounds)
	for i := range times {
		edit := fmt.Sprintf("\nconst Edited int64 = %d\n", time.Now().UnixNano())
		var err error
		times[i], err = build(checkout, code+edit)
		if err != nil {
			return nil, err
		}
	}
	slices.Sort(times)
	return times, nil
}

// build compiles code as a package of the checkout, and returns the user and system time of the go command and the compiler.
// The package exists only in an overlay, so the checkout stays as it is.
func build(checkout, code string) (time.Duration, error) {
	const packageFolder = "buildcostapp"
	root, err := filepath.Abs(checkout)
	if err != nil {
		return 0, err
	}
	temporary, err := os.MkdirTemp("", "buildcost")
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(temporary)

	codeFile := filepath.Join(temporary, "app.go")
	if err := os.WriteFile(codeFile, []byte(code), 0o600); err != nil {
		return 0, err
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {filepath.Join(root, packageFolder, "app.go"): codeFile}})
	if err != nil {
		return 0, err
	}
	overlayFile := filepath.Join(temporary, "overlay.json")
	if err := os.WriteFile(overlayFile, overlay, 0o600); err != nil {
		return 0, err
	}

	command := exec.Command("go", "build", "-overlay", overlayFile, "./"+packageFolder) //nolint:gosec // our own file
	command.Dir = root
	if output, err := command.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("go build: %w\n%s", err, output)
	}
	return command.ProcessState.UserTime() + command.ProcessState.SystemTime(), nil
}
