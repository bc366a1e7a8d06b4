package session

import (
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/names"
)

// Registry holds sessions by name, for a program with several databases. One context can carry a transaction for each.
// The zero Registry is empty and ready to use. It is safe for concurrent use.
type Registry struct {
	mu       sync.RWMutex
	sessions map[string]*Session
}

// Add gives a session a name that is not taken.
func (r *Registry) Add(name string, s *Session) error {
	if err := s.inside().Check(); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, taken := r.sessions[name]; taken {
		return fault.Invalid("there is already a session named %q", name)
	}
	if r.sessions == nil {
		r.sessions = map[string]*Session{}
	}
	r.sessions[name] = s
	return nil
}

// Get returns the named session.
func (r *Registry) Get(name string) (*Session, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	s, ok := r.sessions[name]
	if !ok {
		return nil, fault.New(fault.ErrUnknownName, "there is no session named %q%s", name, names.Hint(name, slices.Sorted(maps.Keys(r.sessions))))
	}
	return s, nil
}

// Close closes every session and empties the registry.
func (r *Registry) Close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range r.sessions {
		err = errors.Join(err, s.Close())
	}
	r.sessions = nil
	return err
}
