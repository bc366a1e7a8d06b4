package main

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

const albumsPerPage = 20

type pageOfAlbums struct {
	Total   int64       `json:"total"`
	Results []fullAlbum `json:"results"`
}

const (
	albumPageQuery  = "SELECT id, title, artist_id FROM albums WHERE artist_id > ? ORDER BY id LIMIT 20"
	albumTotalQuery = "SELECT count(*) FROM albums WHERE artist_id > ?"
	reviewsOfAlbums = "SELECT id, album_id, text FROM reviews WHERE album_id"
	creditsOfAlbums = "SELECT id, album_id, name FROM credits WHERE album_id" //nolint:gosec // not credentials
)

// albumPage reads a page of the albums whose artist comes after n%100, with its total and three sibling relations.
func albumPage(db *database) work {
	return work{
		sesame: func(s *session.Session) operation {
			return func(ctx context.Context, n int) (any, error) {
				a := fluent.Fields[fullAlbum]()
				albums, total, err := fluent.From[fullAlbum](s).Where(fluent.Col(&a.ArtistID).Gt(int64(n%100))).OrderBy(&a.ID).
					Take(albumsPerPage).Include(&a.Tracks, &a.Reviews, &a.Credits).GetWithTotal(ctx)
				return pageOfAlbums{total, albums}, err
			}
		},
		hand: func(pool *sql.DB) operation { return albumPageByHand(db, pool) },
		pgx:  func(pool *pgxpool.Pool) operation { return albumPageInBatches(db, pool) },
		bun: func(db *bun.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				var albums []fullAlbum
				total, err := db.NewSelect().Model(&albums).Where("artist_id > ?", n%100).Order("id").Limit(albumsPerPage).
					Relation("Tracks").Relation("Reviews").Relation("Credits").ScanAndCount(ctx)
				return pageOfAlbums{total, albums}, err
			}
		},
		gorm: func(db *gorm.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				var page pageOfAlbums
				err := db.WithContext(ctx).Model(&fullAlbum{}).Where("artist_id > ?", n%100).Count(&page.Total).Order("id").
					Limit(albumsPerPage).Preload("Tracks").Preload("Reviews").Preload("Credits").Find(&page.Results).Error
				return page, err
			}
		},
		outcome: func(_ context.Context, result any) any { return result.(pageOfAlbums).withSortedChildren() },
	}
}

// withSortedChildren is for comparing. Only Sesame promises an order for children, and the others are not made to pay for one.
func (p pageOfAlbums) withSortedChildren() pageOfAlbums {
	for _, a := range p.Results {
		slices.SortFunc(a.Tracks, func(a, b track) int { return cmp.Compare(a.ID, b.ID) })
		slices.SortFunc(a.Reviews, func(a, b review) int { return cmp.Compare(a.ID, b.ID) })
		slices.SortFunc(a.Credits, func(a, b credit) int { return cmp.Compare(a.ID, b.ID) })
	}
	return p
}

func (p pageOfAlbums) keys() []int64 {
	return keysOf(p.Results, func(a *fullAlbum) int64 { return a.ID })
}

func (p pageOfAlbums) attach(tracks []track, reviews []review, credits []credit) {
	tracksOf := groupBy(tracks, func(t *track) int64 { return t.AlbumID })
	reviewsOf := groupBy(reviews, func(r *review) int64 { return r.AlbumID })
	creditsOf := groupBy(credits, func(c *credit) int64 { return c.AlbumID })
	for i := range p.Results {
		a := &p.Results[i]
		a.Tracks, a.Reviews, a.Credits = tracksOf[a.ID], reviewsOf[a.ID], creditsOf[a.ID]
	}
}

func albumPageByHand(db *database, pool *sql.DB) operation {
	pageStmt, totalStmt := must(pool.Prepare(db.sql(albumPageQuery))), must(pool.Prepare(db.sql(albumTotalQuery)))
	readTracks := newChildReader(db, pool, tracksOfAlbums, (*track).destinations)
	readReviews := newChildReader(db, pool, reviewsOfAlbums, (*review).destinations)
	readCredits := newChildReader(db, pool, creditsOfAlbums, (*credit).destinations)
	return func(ctx context.Context, n int) (any, error) {
		albums, err := queryAll(ctx, pageStmt, albumsPerPage, (*fullAlbum).destinations, n%100)
		if err != nil {
			return nil, err
		}
		page := pageOfAlbums{Results: albums}
		totalErr := totalStmt.QueryRowContext(ctx, n%100).Scan(&page.Total)
		keys := page.keys()
		tracks, tracksErr := readTracks(ctx, keys)
		reviews, reviewsErr := readReviews(ctx, keys)
		credits, creditsErr := readCredits(ctx, keys)
		page.attach(tracks, reviews, credits)
		return page, errors.Join(totalErr, tracksErr, reviewsErr, creditsErr)
	}
}

// albumPageInBatches sends together the statements that do not depend on each other.
func albumPageInBatches(db *database, pool *pgxpool.Pool) operation {
	pageQuery, totalQuery := db.sql(albumPageQuery), db.sql(albumTotalQuery)
	return func(ctx context.Context, n int) (any, error) {
		var page pageOfAlbums
		first := new(pgx.Batch)
		first.Queue(pageQuery, n%100).Query(scanInto(&page.Results, (*fullAlbum).destinations))
		first.Queue(totalQuery, n%100).QueryRow(func(row pgx.Row) error { return row.Scan(&page.Total) })
		if err := pool.SendBatch(ctx, first).Close(); err != nil {
			return nil, err
		}
		var (
			tracks  []track
			reviews []review
			credits []credit
		)
		keys, second := page.keys(), new(pgx.Batch)
		second.Queue(tracksOfAlbums+" = ANY($1)", keys).Query(scanInto(&tracks, (*track).destinations))
		second.Queue(reviewsOfAlbums+" = ANY($1)", keys).Query(scanInto(&reviews, (*review).destinations))
		second.Queue(creditsOfAlbums+" = ANY($1)", keys).Query(scanInto(&credits, (*credit).destinations))
		err := pool.SendBatch(ctx, second).Close()
		page.attach(tracks, reviews, credits)
		return page, err
	}
}

func scanInto[T any](all *[]T, destinations func(*T) []any) func(pgx.Rows) error {
	return func(rows pgx.Rows) (err error) {
		*all, err = scanAll(rows, albumsPerPage, destinations)
		return err
	}
}

// albumPageOverHTTP is albumPage through AutoQuery. Each other contender gets a handler that knows its one query.
func albumPageOverHTTP(db *database) work {
	path := func(n int) string {
		return fmt.Sprintf("/albums?artistIdGreaterThan=%d&orderBy=id&take=%d&include=total,tracks,reviews,credits", n%100, albumsPerPage)
	}
	serving := func(read operation) operation {
		return db.requesting(path, jsonHandler(func(r *http.Request) (any, error) {
			artist, err := strconv.Atoi(r.URL.Query().Get("artistIdGreaterThan"))
			if err != nil {
				return nil, err
			}
			return read(r.Context(), artist)
		}))
	}
	direct := albumPage(db)
	return work{
		sesame: func(s *session.Session) operation {
			api := autoquery.New(s)
			check(autoquery.Expose[fullAlbum](api, "/albums", autoquery.Open("Tracks", "Reviews", "Credits")))
			return db.requesting(path, api)
		},
		hand: func(pool *sql.DB) operation { return serving(direct.hand(pool)) },
		pgx:  func(pool *pgxpool.Pool) operation { return serving(direct.pgx(pool)) },
		bun:  func(db *bun.DB) operation { return serving(direct.bun(db)) },
		gorm: func(db *gorm.DB) operation { return serving(direct.gorm(db)) },
		outcome: func(_ context.Context, body any) any {
			var page pageOfAlbums
			check(json.Unmarshal(body.([]byte), &page))
			return page.withSortedChildren()
		},
	}
}
