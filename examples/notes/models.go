package main

// User is someone who can sign in. Staff run the service.
type User struct {
	ID        int64 `bun:",pk,autoincrement"`
	Name      string
	Email     string
	IsStaff   bool
	TokenHash string `bun:",unique" json:"-"`
}

// Org is an organisation.
type Org struct {
	ID   int64 `bun:",pk,autoincrement"`
	Name string
}

// Member puts a user in an organisation.
type Member struct {
	OrgID   int64 `bun:",pk"`
	UserID  int64 `bun:",pk"`
	IsAdmin bool
	User    *User `bun:"rel:belongs-to,join:user_id=id"`
}

// Note is private to its owner, or shared with its organisation.
type Note struct {
	ID       int64 `bun:",pk,autoincrement"`
	OrgID    int64
	OwnerID  int64
	IsShared bool
	Text     string
	Owner    *User `bun:"rel:belongs-to,join:owner_id=id"`
}

// Invoice is for staff only.
type Invoice struct {
	ID    int64 `bun:",pk,autoincrement"`
	OrgID int64
	Cents int64
}
