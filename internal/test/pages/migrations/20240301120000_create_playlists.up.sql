CREATE TABLE playlists (id BIGINT PRIMARY KEY, name VARCHAR(200) NOT NULL)

--bun:split

CREATE INDEX playlists_name ON playlists (name)
