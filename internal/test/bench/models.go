package main

import "github.com/uptrace/bun"

// The models have the shape of Chinook's, and serve bun, GORM and Sesame alike.
type (
	artist struct {
		bun.BaseModel `bun:"table:artists" gorm:"-"`

		ID     int64 `bun:",pk,autoincrement"`
		Name   string
		Albums []album `bun:"rel:has-many,join:id=artist_id"`
	}
	album struct {
		bun.BaseModel `bun:"table:albums" gorm:"-"`

		ID       int64 `bun:",pk,autoincrement"`
		Title    string
		ArtistID int64
		Tracks   []track `bun:"rel:has-many,join:id=album_id"`
	}
	track struct {
		bun.BaseModel `bun:"table:tracks" gorm:"-" json:"-"`

		ID           int64   `bun:",pk,autoincrement" json:"id"`
		Name         string  `json:"name"`
		AlbumID      int64   `json:"albumId"`
		MediaTypeID  int64   `json:"mediaTypeId"`
		GenreID      int64   `json:"genreId"`
		Composer     *string `json:"composer"`
		Milliseconds int64   `json:"milliseconds"`
		Bytes        int64   `json:"bytes"`
		UnitPrice    float64 `json:"unitPrice"`
	}
)

const (
	trackValues  = "name, album_id, media_type_id, genre_id, composer, milliseconds, bytes, unit_price"
	trackColumns = "id, " + trackValues

	// Chinook's sizes.
	artistCount, albumCount, trackCount = 275, 347, 3503
)

func (t *track) destinations() []any {
	return []any{&t.ID, &t.Name, &t.AlbumID, &t.MediaTypeID, &t.GenreID, &t.Composer, &t.Milliseconds, &t.Bytes, &t.UnitPrice}
}

func (t *track) appendValues(args []any) []any {
	return append(args, t.Name, t.AlbumID, t.MediaTypeID, t.GenreID, t.Composer, t.Milliseconds, t.Bytes, t.UnitPrice)
}

func (a *artist) destinations() []any { return []any{&a.ID, &a.Name} }
func (a *album) destinations() []any  { return []any{&a.ID, &a.Title, &a.ArtistID} }

// fullAlbum is an album with three sibling relations. It is a struct of its own so that other reads do not carry them.
type (
	fullAlbum struct {
		bun.BaseModel `bun:"table:albums" gorm:"-" json:"-"`

		ID       int64    `bun:",pk,autoincrement" json:"id"`
		Title    string   `json:"title"`
		ArtistID int64    `json:"artistId"`
		Tracks   []track  `bun:"rel:has-many,join:id=album_id" gorm:"foreignKey:AlbumID" json:"tracks"`
		Reviews  []review `bun:"rel:has-many,join:id=album_id" gorm:"foreignKey:AlbumID" json:"reviews"`
		Credits  []credit `bun:"rel:has-many,join:id=album_id" gorm:"foreignKey:AlbumID" json:"credits"`
	}
	review struct {
		bun.BaseModel `bun:"table:reviews" gorm:"-" json:"-"`

		ID      int64  `bun:",pk,autoincrement" json:"id"`
		AlbumID int64  `json:"albumId"`
		Text    string `json:"text"`
	}
	credit struct {
		bun.BaseModel `bun:"table:credits" gorm:"-" json:"-"`

		ID      int64  `bun:",pk,autoincrement" json:"id"`
		AlbumID int64  `json:"albumId"`
		Name    string `json:"name"`
	}
)

// TableName is for GORM.
func (fullAlbum) TableName() string { return "albums" }

func (a *fullAlbum) destinations() []any { return []any{&a.ID, &a.Title, &a.ArtistID} }
func (r *review) destinations() []any    { return []any{&r.ID, &r.AlbumID, &r.Text} }
func (c *credit) destinations() []any    { return []any{&c.ID, &c.AlbumID, &c.Name} }

// listedTrack is a track with its playlists.
type (
	listedTrack struct {
		bun.BaseModel `bun:"table:tracks" json:"-"`

		ID        int64      `bun:",pk,autoincrement" json:"id"`
		Name      string     `json:"name"`
		Playlists []playlist `bun:"m2m:playlist_tracks,join:Track=Playlist" json:"playlists,omitempty"`
	}
	playlist struct {
		bun.BaseModel `bun:"table:playlists"`

		ID     int64 `bun:",pk,autoincrement"`
		Name   string
		Tracks []listedTrack `bun:"m2m:playlist_tracks,join:Playlist=Track"`
	}
	playlistTrack struct {
		bun.BaseModel `bun:"table:playlist_tracks"`

		PlaylistID int64        `bun:",pk"`
		TrackID    int64        `bun:",pk"`
		Playlist   *playlist    `bun:"rel:belongs-to,join:playlist_id=id"`
		Track      *listedTrack `bun:"rel:belongs-to,join:track_id=id"`
	}
)

func (t *listedTrack) destinations() []any { return []any{&t.ID, &t.Name} }
