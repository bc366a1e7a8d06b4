package mysql

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/engine/dburl"
)

func TestEachHostHasItsOwnAddressAndName(t *testing.T) {
	address, ok := dburl.Normalize("mysql", "//ann:a,b@h1:3307,h2,[::1]:3308,[::1]/db?ssl-mode=VERIFY_IDENTITY&charset=utf8mb4,utf8")
	require.True(t, ok)
	hosts, err := hostsOf(address)
	require.NoError(t, err)
	var got []string
	for _, h := range hosts {
		got = append(got, h.settings.Addr+" "+h.settings.TLS.ServerName)
		assert.Equal(t, "a,b", h.settings.Passwd)
		assert.NoError(t, h.Close())
	}
	assert.Equal(t, []string{"h1:3307 h1", "h2:3306 h2", "[::1]:3308 ::1", "[::1]:3306 ::1"}, got)
}

func TestABadListOfHostsIsRefused(t *testing.T) {
	for _, rest := range []string{
		"//h1,/db", "//,h1/db", "//h1,,h2/db", "//h1:x,h2/db", "//h1,h2:x/db", "//h1,[::1/db", "//h1, h2/db",
		"//ann:1,secret#x@h1/db", "//ann:1,secret?x=y@h1/db", "//ann:1,secret/x@h1/db", // each would show a part of the password
	} {
		_, ok := dburl.Normalize("mysql", rest)
		assert.False(t, ok, rest)
	}
	_, err := hostsOf("mysql://h1,h2/db?socket=/run/mysqld.sock")
	assert.ErrorContains(t, err, "both a socket and several hosts")
}
