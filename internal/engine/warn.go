package engine

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/model"
)

// mostWarnings bounds the memory that warnings take, as one may hold a table's name that comes from outside.
const mostWarnings = 1000

// WarnOnce logs a message to slog, unless this session has done so already.
func (e *Engine) WarnOnce(message string) {
	if e.warnings.Load() >= mostWarnings {
		return
	}
	if _, known := e.warned.LoadOrStore(message, true); !known {
		e.warnings.Add(1)
		slog.Warn(message)
	}
}

// warnOfQueryHooks tells of the hooks that only bun's own queries run. They often hold a condition that guards rows.
func (e *Engine) warnOfQueryHooks(m *model.Model) {
	if hooks := m.QueryHooks(); len(hooks) > 0 {
		e.WarnOnce(fmt.Sprintf("sesame: the model %s has bun's hook %s, which Sesame's queries do not run; "+
			"move a condition to session.Filter or session.Tenant, and other work to BeforeAppendModel, AfterScanRow or AfterCommit",
			m.Name, strings.Join(hooks, " and ")))
	}
}

// warnIfNotInterrupted follows a failed statement, and tells of the import that would have stopped it in time.
func (e *Engine) warnIfNotInterrupted(ctx context.Context) {
	const overrun = 250 * time.Millisecond
	if !e.dialect.OneWriter || drivers.CanInterrupt() {
		return
	}
	if deadline, ok := ctx.Deadline(); ok && time.Since(deadline) > overrun {
		e.WarnOnce(`sesame: a SQLite query ran past its deadline; to stop such queries, add: import _ "github.com/sesame-orm/sesame/session/sqlite"`)
	}
}
