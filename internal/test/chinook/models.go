package chinook

import (
	"time"

	"github.com/uptrace/bun"
)

// Artist is a performer.
type Artist struct {
	bun.BaseModel `bun:"table:artist"`

	ArtistID int64 `bun:",pk,autoincrement"`
	Name     string

	Albums []Album `bun:"rel:has-many,join:artist_id=artist_id"`
}

// Album is a release by one artist.
type Album struct {
	bun.BaseModel `bun:"table:album"`

	AlbumID  int64 `bun:",pk,autoincrement"`
	Title    string
	ArtistID int64

	Artist *Artist `bun:"rel:belongs-to,join:artist_id=artist_id"`
	Tracks []Track `bun:"rel:has-many,join:album_id=album_id"`
}

// Genre is a style of music.
type Genre struct {
	bun.BaseModel `bun:"table:genre"`

	GenreID int64 `bun:",pk,autoincrement"`
	Name    string

	Tracks []Track `bun:"rel:has-many,join:genre_id=genre_id"`
}

// MediaType is a file format.
type MediaType struct {
	bun.BaseModel `bun:"table:media_type"`

	MediaTypeID int64 `bun:",pk,autoincrement"`
	Name        string

	Tracks []Track `bun:"rel:has-many,join:media_type_id=media_type_id"`
}

// Track is a recording for sale.
type Track struct {
	bun.BaseModel `bun:"table:track"`

	TrackID      int64 `bun:",pk,autoincrement"`
	Name         string
	AlbumID      int64
	MediaTypeID  int64
	GenreID      int64
	Composer     *string
	Milliseconds int64
	Bytes        int64
	UnitPrice    float64 `bun:"type:decimal(10,2)"`

	Album        *Album        `bun:"rel:belongs-to,join:album_id=album_id"`
	MediaType    *MediaType    `bun:"rel:belongs-to,join:media_type_id=media_type_id"`
	Genre        *Genre        `bun:"rel:belongs-to,join:genre_id=genre_id"`
	InvoiceLines []InvoiceLine `bun:"rel:has-many,join:track_id=track_id"`
	Playlists    []Playlist    `bun:"m2m:playlist_track,join:Track=Playlist"`
}

// Playlist is a named set of tracks.
type Playlist struct {
	bun.BaseModel `bun:"table:playlist"`

	PlaylistID int64 `bun:",pk,autoincrement"`
	Name       string

	Tracks []Track `bun:"m2m:playlist_track,join:Playlist=Track"`
}

// PlaylistTrack is the junction between playlists and tracks.
type PlaylistTrack struct {
	bun.BaseModel `bun:"table:playlist_track"`

	PlaylistID int64 `bun:",pk"`
	TrackID    int64 `bun:",pk"`

	Playlist *Playlist `bun:"rel:belongs-to,join:playlist_id=playlist_id"`
	Track    *Track    `bun:"rel:belongs-to,join:track_id=track_id"`
}

// Employee is a member of staff.
type Employee struct {
	bun.BaseModel `bun:"table:employee"`

	EmployeeID int64 `bun:",pk,autoincrement"`
	LastName   string
	FirstName  string
	Title      string
	ReportsTo  *int64
	BirthDate  time.Time
	HireDate   time.Time
	Address    string
	City       string
	State      string
	Country    string
	PostalCode string
	Phone      string
	Fax        string
	Email      string

	Manager   *Employee  `bun:"rel:belongs-to,join:reports_to=employee_id"`
	Reports   []Employee `bun:"rel:has-many,join:employee_id=reports_to"`
	Customers []Customer `bun:"rel:has-many,join:employee_id=support_rep_id"`
}

// Customer is a buyer.
type Customer struct {
	bun.BaseModel `bun:"table:customer"`

	CustomerID   int64 `bun:",pk,autoincrement"`
	FirstName    string
	LastName     string
	Company      *string
	Address      string
	City         string
	State        *string
	Country      string
	PostalCode   *string
	Phone        *string
	Fax          *string
	Email        string
	SupportRepID int64

	SupportRep *Employee `bun:"rel:belongs-to,join:support_rep_id=employee_id"`
	Invoices   []Invoice `bun:"rel:has-many,join:customer_id=customer_id"`
}

// Invoice is one purchase.
type Invoice struct {
	bun.BaseModel `bun:"table:invoice"`

	InvoiceID         int64 `bun:",pk,autoincrement"`
	CustomerID        int64
	InvoiceDate       time.Time
	BillingAddress    string
	BillingCity       string
	BillingState      *string
	BillingCountry    string
	BillingPostalCode *string
	Total             float64 `bun:"type:decimal(10,2)"`

	Customer *Customer     `bun:"rel:belongs-to,join:customer_id=customer_id"`
	Lines    []InvoiceLine `bun:"rel:has-many,join:invoice_id=invoice_id"`
}

// InvoiceLine is one track on an invoice.
type InvoiceLine struct {
	bun.BaseModel `bun:"table:invoice_line"`

	InvoiceLineID int64 `bun:",pk,autoincrement"`
	InvoiceID     int64
	TrackID       int64
	UnitPrice     float64 `bun:"type:decimal(10,2)"`
	Quantity      int64

	Invoice *Invoice `bun:"rel:belongs-to,join:invoice_id=invoice_id"`
	Track   *Track   `bun:"rel:belongs-to,join:track_id=track_id"`
}
