package engine

import (
	"fmt"
	"log/slog"
	"strings"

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
