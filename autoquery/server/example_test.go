package server_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

func openShop(ctx context.Context, url string) *session.Session {
	s, err := session.Open(ctx, url)
	if err != nil {
		log.Fatal(err)
	}
	_, err = s.Bun(ctx).ExecContext(ctx, `
		CREATE TABLE customer (id INTEGER PRIMARY KEY, full_name TEXT, password TEXT);
		INSERT INTO customer VALUES (1, 'Ann Lee', 'secret')`)
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func ExampleServe() {
	ctx, stop := context.WithCancel(context.Background())
	folder, _ := os.MkdirTemp("", "shop")
	defer os.RemoveAll(folder)
	database := filepath.Join(folder, "shop.db")
	openShop(ctx, "sqlite:"+database).Close()
	visit := func(url string) {
		go func() {
			defer stop()
			if response, err := http.Get(url + "/customer"); err == nil {
				defer response.Body.Close()
				_, _ = io.Copy(os.Stdout, response.Body)
			}
		}()
	}

	err := server.Serve(ctx, database, server.Config{
		Addr:  "127.0.0.1:0",
		Hide:  []string{"customer.password"},
		Ready: visit,
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: {"offset":0,"results":[{"id":1,"fullName":"Ann Lee"}]}
}

func ExampleHandler() {
	ctx := context.Background()
	s := openShop(ctx, "sqlite::memory:")
	defer s.Close()

	h, err := server.Handler(ctx, s, server.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		fmt.Println(err)
		return
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "http://localhost/customer?fields=fullName", nil))
	fmt.Println(w.Body)
	// Output: {"offset":0,"results":[{"fullName":"Ann Lee"}]}
}
