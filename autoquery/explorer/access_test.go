package explorer_test

import (
	"log/slog"
	"net/http"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/server"
)

func bearers(tokens ...string) func(*autoquery.Request) error {
	return func(r *autoquery.Request) error {
		for _, token := range tokens {
			if r.HTTP.Header.Get("Authorization") == "Bearer "+token {
				return nil
			}
		}
		return autoquery.ErrForbidden
	}
}

func TestAuthorizersDecideWhatIsOffered(t *testing.T) {
	p := openTab(t, newShop(t, autoquery.Authorize(bearers("reader", "writer")), autoquery.Writable(bearers("writer"))), "/#/QueryItem;row=key:5")
	p.see(".endpoints a, .notice h2", "Maker", "No such endpoint")
	p.press("Bearer token")
	p.fill("#token", "reader\r")
	p.see(".endpoints a", "Item", "Maker")
	p.see(".tool.primary, .row-form :is(input, textarea, button)", "Close")

	p.press("Close")
	p.press("Bearer token")
	p.fill("#token", "writer\r")
	p.see(".tool.primary", "New row")
	p.press("Bearer token")
	p.press("Forget")
	p.see(".endpoints a", "Maker")
}

func TestServerWithAToken(t *testing.T) {
	const token = "s3cret-é"
	h, err := server.Handler(t.Context(), newShop(t).db.Session(), server.Config{Token: token, Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	p := openTab(t, h, "/#/QueryMakers?name=Glow")
	p.refusals = []int{http.StatusUnauthorized}
	p.see("h1", "This API needs a token")
	p.fill("#token", "wrong\r")
	p.see("[role=alert]", "The server did not accept that token.")
	p.fill("#token", token+"\r")
	p.see(column(2), "Glow")

	p.do(chromedp.Reload())
	assert.Equal(t, "id,name\r\n9007199254740993,Glow\r\n", p.download("makers.csv"))
	p.press("Request")
	p.see("pre[aria-label=curl]", `curl -H "Authorization: Bearer $SESAME_TOKEN" '`+p.url+`/makers?name=Glow&take=50&include=total'`)
	p.waitFor("location.href === %s", p.url+"/#/QueryMakers?name=Glow")
}

func TestKeyboardAlone(t *testing.T) {
	p := openTab(t, newShop(t, autoquery.Writable(anyone)), "/#/QueryMaker")
	focusOn := func(selector string) {
		t.Helper()
		p.waitFor(idle+` && document.activeElement.matches(%s) && getComputedStyle(document.activeElement).outlineStyle === "solid"`, selector)
	}
	p.see("h1", "Maker")
	p.keys("/", "ite", kb.Enter)
	p.see(".total", "120 rows")
	p.do(chromedp.Reload())
	p.see(".total", "120 rows")
	p.keys(kb.Tab)
	focusOn(".skip")
	p.keys(kb.Enter, kb.Enter, kb.Enter)
	focusOn("[data-column=id][aria-sort=descending] .name")

	p.keys(kb.ArrowRight, kb.ArrowRight, kb.ArrowRight, kb.Enter, "lamp", kb.Enter)
	p.see(".total", "12 rows")
	focusOn("[aria-label='Filter by name']")
	p.keys(kb.ArrowDown, kb.ArrowDown, kb.Enter)
	p.see("#row-title", "Item Lamp 110")
	p.waitFor(`[...document.querySelectorAll("button, input, select, textarea, a")].every(e => e.ariaLabel || e.labels?.length || e.matches("a, button") && e.textContent)`)
	p.keys(kb.Escape)
	focusOn("tbody tr:nth-child(2) td:nth-child(3)")
	p.keys(kb.Tab)
	focusOn(".pager select")
}

func TestPhoneWidthAndThemes(t *testing.T) {
	p := openTab(t, newShop(t, autoquery.Writable(anyone)), "/#/QueryMaker")
	p.resize(360, 640)
	p.click(".menu")
	p.click(".endpoints a")
	p.see("h1", "Item") // the makers have a name to filter by too
	p.filter("name", "contains", "lamp")
	p.press("Chart")
	p.see(".total, .bar", "12 rows", "true 12 100%")
	p.waitFor(`[...document.querySelectorAll("main > *, .tools > *, .pager > *, .chart")].every(e => e.getBoundingClientRect().right <= innerWidth)`)

	const isDark = `parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128`
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	})
	require.NoError(t, err)
	p.waitFor(isDark)
	p.click(".menu")
	p.press("Switch between light and dark")
	p.do(chromedp.Reload())
	p.waitFor("document.querySelector('h1') && !(" + isDark + ")")
}
