package main

import (
	"errors"
	"strings"
	"time"

	"github.com/uptrace/bun"
)

// These are plain bun models. Sesame needs nothing else to query and serve them.

// Artist is a band.
type Artist struct {
	bun.BaseModel `bun:"table:musicstore_artist"`

	ID      int64  `bun:",pk,autoincrement"`
	Name    string `bun:",notnull"`
	Country string `bun:",notnull"`

	Albums []Album `bun:"rel:has-many,join:id=artist_id"`
}

// Album is a release by one artist.
type Album struct {
	bun.BaseModel `bun:"table:musicstore_album"`

	ID       int64     `bun:",pk,autoincrement"`
	Title    string    `bun:",notnull"`
	Released time.Time `bun:",notnull"`
	ArtistID int64     `bun:",notnull"`

	Artist *Artist `bun:"rel:belongs-to,join:artist_id=id"`
	Tracks []Track `bun:"rel:has-many,join:id=album_id"`
}

// Track is a song for sale.
type Track struct {
	bun.BaseModel `bun:"table:musicstore_track"`

	ID      int64   `bun:",pk,autoincrement"`
	Name    string  `bun:",notnull"`
	Genre   string  `bun:",notnull"`
	Seconds int     `bun:",notnull"`
	Price   float64 `bun:"type:decimal(5,2),notnull"`
	Rating  *int    // from 1 to 5, or nil if nobody has rated it
	AlbumID int64   `bun:",notnull"`

	Album     *Album     `bun:"rel:belongs-to,join:album_id=id"`
	Playlists []Playlist `bun:"m2m:musicstore_playlist_track,join:Track=Playlist"`
}

// Playlist is a named set of tracks.
type Playlist struct {
	bun.BaseModel `bun:"table:musicstore_playlist"`

	ID      int64     `bun:",pk,autoincrement"`
	Name    string    `bun:",notnull"`
	Created time.Time `bun:",notnull"`

	Tracks []Track `bun:"m2m:musicstore_playlist_track,join:Playlist=Track"`
}

// Validate runs before each write that comes over HTTP.
func (p *Playlist) Validate() error {
	if strings.TrimSpace(p.Name) == "" {
		return errors.New("a playlist needs a name")
	}
	return nil
}

// PlaylistTrack puts a track on a playlist.
type PlaylistTrack struct {
	bun.BaseModel `bun:"table:musicstore_playlist_track"`

	PlaylistID int64 `bun:",pk"`
	TrackID    int64 `bun:",pk"`

	Playlist *Playlist `bun:"rel:belongs-to,join:playlist_id=id,on_delete:cascade"`
	Track    *Track    `bun:"rel:belongs-to,join:track_id=id"`
}
