package dburl

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRedact(t *testing.T) {
	for text, want := range map[string]string{
		"postgres://ann:s3cret@host/db":          "postgres://ann:***@host/db",
		"postgres:/ann:s3/c@r:et@host/db":        "postgres:/ann:***@host/db",
		"postgres://host/db?password=s3cret&a=b": "postgres://host/db?password=***&a=b",
		"ann:s3cret@tcp(host:3306)/db":           "ann:***@tcp(host:3306)/db",
		"host=h password='s3 cret' user=ann":     "host=h password=*** user=ann",
		"data/music.db":                          "data/music.db",
	} {
		require.Equal(t, want, Redact(text))
	}
}

func TestOpenFindsTheReadOnlyParameterThatTheServerKnows(t *testing.T) {
	for database, want := range map[string]string{
		"mariadb://h/db":                "mariadb://h/db?parseTime=false&tx_read_only=1",
		"postgres://h/db?sslmode=allow": "postgres://h/db?sslmode=allow",
	} {
		got, err := Open(database, false, func(url string) (string, error) {
			if strings.Contains(url, "transaction_read_only") {
				return "", errors.New("unknown variable transaction_read_only")
			}
			return url, nil
		})
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}
