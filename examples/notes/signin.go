package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/http"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

type userKey struct{}

func userOf(ctx context.Context) User {
	me, _ := ctx.Value(userKey{}).(User)
	return me
}

func signIn(s *session.Session, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		token := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
		me, err := fluent.From[User](s).
			Where(fluent.Col(&user.TokenHash).Eq(hash(token))).
			Single(s.WithoutFilter(r.Context(), session.PolicyFilter))
		switch {
		case errors.Is(err, session.ErrNotFound):
			http.Error(w, "sign in first", http.StatusUnauthorized)
		case err != nil:
			http.Error(w, "try again later", http.StatusServiceUnavailable)
		default:
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, me)))
		}
	})
}

// hash suits long random tokens. A password needs a slow hash, such as bcrypt.
func hash(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
