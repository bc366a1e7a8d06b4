package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func sesame(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = run(t.Context(), args, console{&out, &errs, func(string) string { return "" }})
	return status, out.String(), errs.String()
}

func library(t *testing.T) string {
	db := testdb.New(t, testdb.SQLite)
	db.Exec("CREATE TABLE book (id INTEGER PRIMARY KEY, title text, cost int)", "CREATE TABLE loan (id int)",
		"INSERT INTO book VALUES (1, 'a', 5), (2, 'b', 6), (3, 'c', 7)")
	return db.URL
}

func TestServe(t *testing.T) {
	env := map[string]string{"SESAME_DATABASE_URL": library(t), "SESAME_TOKEN": "t0ken"}
	flags := strings.Fields("--addr 127.0.0.1:0 --write --exclude=loan --hide book.cost -max-take 2 --log-json")
	for name, args := range map[string][]string{
		"from the environment": flags,
		"before the flags":     append([]string{env["SESAME_DATABASE_URL"]}, flags...),
		"strict":               append([]string{"--strict"}, flags...),
		"among the flags":      append([]string{"--write", env["SESAME_DATABASE_URL"]}, flags...),
	} {
		t.Run(name, func(t *testing.T) {
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			output, stdout := io.Pipe()
			var log bytes.Buffer
			done := make(chan int, 1)
			go func() {
				defer stdout.Close()
				done <- run(ctx, append([]string{"serve"}, args...), console{stdout, &log, func(name string) string { return env[name] }})
			}()
			line, _ := bufio.NewReader(output).ReadString('\n')
			url := regexp.MustCompile(`http://127\.0\.0\.1:[1-9]\d*`).FindString(line)
			require.NotEmpty(t, url, line)
			get := func(path, token string) (int, string) {
				request, err := http.NewRequestWithContext(ctx, http.MethodGet, url+path, nil)
				require.NoError(t, err)
				request.Header.Set("Authorization", "Bearer "+token)
				response, err := http.DefaultClient.Do(request)
				require.NoError(t, err)
				defer response.Body.Close()
				body, err := io.ReadAll(response.Body)
				require.NoError(t, err)
				return response.StatusCode, string(body)
			}
			_, body := get("/book", "t0ken")
			assert.Contains(t, body, `"results":[{"id":1,"title":"a"},{"id":2,"title":"b"}]`)
			_, body = get("/book.csv", "t0ken")
			assert.Equal(t, "id,title\r\n1,a\r\n2,b\r\n3,c\r\n", body)
			status, _ := get("/loan", "t0ken")
			assert.Equal(t, http.StatusNotFound, status)
			status, _ = get("/Book", "t0ken")
			assert.Equal(t, name == "strict", status == http.StatusNotFound, "only --strict minds a route's case")
			status, _ = get("/book", "guess")
			assert.Equal(t, http.StatusUnauthorized, status)
			stop()
			assert.Zero(t, <-done)
			assert.Contains(t, log.String(), `"path":"/book.csv","status":200`)
		})
	}
}

func TestGen(t *testing.T) {
	status, stdout, stderr := sesame(t, "gen", library(t), "--package", "store", "--tables", "book")
	require.Zero(t, status, stderr)
	assert.Contains(t, stdout, "package store\n")
	assert.Contains(t, stdout, "type Book struct")
	assert.NotContains(t, stdout, "Loan")
}

func TestHelpAndVersion(t *testing.T) {
	for args, want := range map[string]string{
		"--help": "--addr HOST:PORT", "-h": "sesame gen", "serve --help": "--write", "help gen": "--package",
		"--version": "sesame ", "serve --version": "sesame ",
	} {
		status, stdout, stderr := sesame(t, strings.Fields(args)...)
		assert.Zero(t, status, args)
		assert.Contains(t, stdout, want, args)
		assert.Empty(t, stderr, args)
	}
}

func TestMistakes(t *testing.T) {
	database, missing := library(t), filepath.Join(t.TempDir(), "missing.db")
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{nil, misused, "Usage:"},
		{[]string{"sevre"}, misused, `unknown command "sevre"`},
		{[]string{"serve"}, misused, "SESAME_DATABASE_URL"},
		{[]string{"serve", "a", "b"}, misused, "one DATABASE"},
		{[]string{"serve", database, "--wirte"}, misused, "wirte"},
		{[]string{"serve", database, "--tables", ""}, misused, "empty"},
		{[]string{"serve", database, "--max-take", "-1"}, failed, "negative"},
		{[]string{"serve", database, "--addr", "8080"}, failed, "HOST:PORT"},
		{[]string{"serve", database, "--write", "--addr", ":0"}, failed, "token"},
		{[]string{"serve", database, "--exclude", "laon"}, failed, `did you mean "loan"`},
		{[]string{"serve", missing}, failed, "does not exist"},
		{[]string{"gen", missing}, failed, "does not exist"},
		{[]string{"gen", database, "--package", "my-models"}, failed, "package name"},
	} {
		status, stdout, stderr := sesame(t, c.args...)
		assert.Equal(t, c.status, status, c.args)
		assert.Contains(t, stderr, c.want, c.args)
		assert.Empty(t, stdout, c.args)
	}
	assert.NoFileExists(t, missing)
}

func TestPasswordsAreNeverShown(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	for _, form := range []string{
		"postgres://ann:s3cret@HOST/db", "postgres://ann@HOST/db?password=s3cret", "postgres://ann:s3cret@HOST/db?sslmode=odd",
		"postgres://ann:s3cret%zz@HOST/db", "postgres:/ann:s3cret@HOST/db", "mysql://ann:s3cret@HOST/db", "mysql://ann:s3cret@tcp(HOST)/db",
		"oracle://ann:s3cret@HOST/db", "ann:s3cret@tcp(HOST)/db", "host=HOST password=s3cret", "jdbc:mysql://HOST/db?password=s3cret",
	} {
		database := strings.Replace(form, "HOST", listener.Addr().String(), 1)
		for _, args := range [][]string{{"serve", database}, {"gen", database}, {database}, {"serve", "--write=" + database}, {"gen", "--tables", database}} {
			status, stdout, stderr := sesame(t, args...)
			assert.NotZero(t, status, args)
			assert.NotContains(t, stdout+stderr, "s3cret", args)
		}
	}
}

func TestTheManualListsEveryFlag(t *testing.T) {
	manual, err := os.ReadFile("../../docs/command.md")
	require.NoError(t, err)
	_, help, _ := sesame(t, "--help")
	for _, name := range regexp.MustCompile(`--[a-z-]+`).FindAllString(help, -1) {
		assert.Contains(t, string(manual), "`"+name)
	}
}
