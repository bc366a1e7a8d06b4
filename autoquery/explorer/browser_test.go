package explorer_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

// patience bounds each wait. A passing test never uses it up.
const patience = 2 * time.Minute

var (
	stopBrowser = func() {}

	findBrowser = sync.OnceValue(func() string {
		for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"} {
			if path, err := exec.LookPath(name); err == nil {
				return path
			}
		}
		return ""
	})

	startBrowser = sync.OnceValues(func() (context.Context, error) {
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findBrowser()), chromedp.DisableGPU,
			chromedp.WSURLReadTimeout(patience), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
		for _, flag := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync"} {
			options = append(options, chromedp.Flag(flag, true))
		}
		options = append(options, chromedp.Flag("disable-features", "Translate,InitialWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup")) // costly, and never shown
		allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
		ctx, cancel := chromedp.NewContext(allocator)
		stopBrowser = func() { cancel(); release() }
		return ctx, chromedp.Do(ctx)
	})
)

func TestMain(m *testing.M) {
	defer func() { stopBrowser() }()
	m.Run()
}

// tab is a page in headless Chromium. Its test fails if the page logs an error, as it does for a breach of the CSP.
type tab struct {
	t   *testing.T
	ctx context.Context
	url string // of the server
	// refusals are the statuses that the test provokes. Chromium logs each.
	refusals []int
}

func openTab(t *testing.T, h http.Handler, path string) *tab {
	t.Helper()
	if findBrowser() == "" {
		needs.MissingTool(t, "there is no Chromium or Chrome on PATH")
	}
	browser, err := startBrowser()
	require.NoError(t, err)
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	ctx, cancel := chromedp.NewContext(browser)
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(ctx))
	p := &tab{t: t, ctx: ctx, url: server.URL}
	messages := chromedp.Console(ctx)
	t.Cleanup(func() {
		const end = "the test is over"
		p.eval("console.log(%s)", end)
		for m, err := range messages {
			if err != nil || m.Text == end {
				assert.NoError(t, err)
				break
			}
			provoked := slices.ContainsFunc(p.refusals, func(status int) bool { return strings.Contains(m.Text, fmt.Sprint("status of ", status)) })
			if m.Type == chromedp.ConsoleWarning || m.IsException() || m.Type == chromedp.ConsoleError && !provoked {
				t.Errorf("the page logged %s (%s)", m, m.URL)
			}
		}
	})
	p.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(server.URL+path))
	return p
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	require.NoError(p.t, chromedp.Do(ctx, steps...))
}

// script fills each %s with a value as JSON.
func script(format string, values ...any) string {
	texts := make([]any, len(values))
	for i, v := range values {
		text, err := json.Marshal(v)
		if err != nil {
			panic(err)
		}
		texts[i] = text
	}
	return fmt.Sprintf(format, texts...)
}

func evaluate[T any](p *tab, expression string) (T, error) {
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

func (p *tab) eval(format string, values ...any) {
	p.t.Helper()
	_, err := evaluate[bool](p, script(format, values...)+"; true")
	require.NoError(p.t, err)
}

// await evaluates an expression until its value is accepted.
func await[T any](p *tab, expression, wanted string, accept func(T) bool) T {
	p.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		got, err := evaluate[T](p, expression)
		if err == nil && accept(got) {
			return got
		}
		if time.Now().After(deadline) {
			shown, _ := evaluate[string](p, `location.hash + "\n" + document.body.innerText.slice(-1500)`)
			p.t.Fatalf("wanted %s, got %#v (error: %v) at %s", wanted, got, err, shown)
		}
	}
}

func (p *tab) waitFor(format string, values ...any) {
	p.t.Helper()
	condition := script(format, values...)
	await(p, "Boolean("+condition+")", condition, func(holds bool) bool { return holds })
}

// idle holds when nothing is loading, and no closed popover is still waiting to be removed.
const idle = `!document.querySelector("[aria-busy=true], .starting, .popover:not([open])")`

// texts waits until nothing is loading and accept likes the texts of the elements that match.
func (p *tab) texts(selector, wanted string, accept func([]string) bool) []string {
	p.t.Helper()
	expression := script(idle+` ? [...document.querySelectorAll(%s)].map(e => e.textContent.trim()) : ["(loading)"]`, selector)
	return await(p, expression, selector+" "+wanted, func(got []string) bool { return !slices.Contains(got, "(loading)") && accept(got) })
}

// see waits until the elements that match have exactly these texts.
func (p *tab) see(selector string, texts ...string) {
	p.t.Helper()
	p.texts(selector, fmt.Sprintf("to be %q", texts), func(got []string) bool { return slices.Equal(got, texts) })
}

func (p *tab) text(selector string) string {
	p.t.Helper()
	return p.texts(selector, "to exist", func(got []string) bool { return len(got) > 0 })[0]
}

// click uses the mouse, once nothing is loading and nothing covers the element.
func (p *tab) click(selector string) {
	p.t.Helper()
	at := await(p, script(`(() => {
		const element = document.querySelector(%s);
		if (!element || element.disabled || !(`+idle+`)) return [];
		element.scrollIntoView({block: "center", inline: "center"});
		const box = element.getBoundingClientRect(), at = [box.x + box.width / 2, box.y + box.height / 2];
		return element.contains(document.elementFromPoint(...at)) ? at : [];
	})()`, selector), selector+" to take a click", func(at []float64) bool { return len(at) == 2 })
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

// press clicks the button with that label.
func (p *tab) press(label string) {
	p.t.Helper()
	p.click(script(`button:is([aria-label=%[1]s], [data-id=%[1]s])`, label))
}

func (p *tab) keys(keys ...string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

// fill types over the text of a control.
func (p *tab) fill(selector, text string) {
	p.t.Helper()
	p.click(selector)
	p.eval("document.activeElement.select()")
	p.keys(kb.Backspace, text)
}

// choose picks a select's option by its text. A headless browser has no menu to click.
func (p *tab) choose(selector, option string) {
	p.t.Helper()
	p.waitFor(idle+" && document.querySelector(%s)", selector)
	p.eval(`{
		const select = document.querySelector(%s);
		[...select.options].find(o => o.text === %s).selected = true;
		for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, {bubbles: true}));
	}`, selector, option)
}

// pick sets a date or a time. The keys that would type it depend on the browser's language.
func (p *tab) pick(selector, value string) {
	p.t.Helper()
	p.waitFor(idle+" && document.querySelector(%s)", selector)
	p.eval(`{
		const input = document.querySelector(%s);
		input.value = %s;
		input.dispatchEvent(new Event("input", {bubbles: true}));
	}`, selector, value)
}

// visit goes to an address of the page, and waits until the page has heard of it.
func (p *tab) visit(hash string) {
	p.t.Helper()
	_, err := evaluate[bool](p, script(`location.hash === %[1]s || new Promise(done => {
		addEventListener("hashchange", () => done(true), {once: true});
		location.hash = %[1]s;
	})`, hash))
	require.NoError(p.t, err)
}

// resize changes the size of the window, and waits until the page has heard of it. The browser reports a changed media
// query only with its next frame. A click before that frame would open the drawer, and the report would close it again.
func (p *tab) resize(width, height int64) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(width, height))
	p.waitFor("innerWidth === %s", width)
	_, err := evaluate[bool](p, `new Promise(done => requestAnimationFrame(() => done(true)))`)
	require.NoError(p.t, err)
}

func (p *tab) at(hash string) {
	p.t.Helper()
	await(p, "location.hash", hash, func(got string) bool { return got == hash })
}

// column selects the cells of the nth column, from 1.
func column(n int) string { return fmt.Sprintf("tbody td:nth-child(%d)", n+1) }

func (p *tab) filter(name, operator, value string) {
	p.t.Helper()
	p.press("Filter by " + name)
	p.choose("[aria-label=Operator]", operator)
	if value != "" {
		p.fill(".filter-editor input", value)
	}
	p.click(".filter-editor .primary")
}
