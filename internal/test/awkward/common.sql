-- Names
CREATE TABLE "order" ("select" int PRIMARY KEY, "group" varchar(20), "from" int, "take" int, "format" varchar(20));
INSERT INTO "order" VALUES (1, 'a', 5, 7, 'x'), (2, 'b', 6, 8, 'y'), (3, NULL, 7, 9, 'y');
CREATE TABLE "Order Details" (
	"Order ID" int NOT NULL, "Line No" int NOT NULL, "Unit Price" decimal(10,2),
	PRIMARY KEY ("Line No", "Order ID"), FOREIGN KEY ("Order ID") REFERENCES "order" ("select"));
INSERT INTO "Order Details" VALUES (1, 1, 1.25), (1, 2, 2.5), (2, 1, NULL);
CREATE TABLE shipment (
	id int PRIMARY KEY, order_no int, line int,
	FOREIGN KEY (line, order_no) REFERENCES "Order Details" ("Line No", "Order ID"));
INSERT INTO shipment VALUES (1, 1, 2), (2, 2, 1), (3, NULL, NULL);
CREATE TABLE "顧客" ("番号" int PRIMARY KEY, "名前" varchar(20), "Größe" int);
INSERT INTO "顧客" VALUES (1, '山田', 170), (2, '鈴木', 180);
CREATE TABLE "Заказы" ("Номер" int PRIMARY KEY, "Клиент" int, FOREIGN KEY ("Клиент") REFERENCES "顧客" ("番号"));
INSERT INTO "Заказы" VALUES (1, 2), (2, 2);
CREATE TABLE "what? a ""ta`ble" (
	id int PRIMARY KEY, "ok?" int, "a""b" int, "c`d" int, "e,f" int, "g.h" int, "2nd" int, "50%" int, "$1" int, "i:j (k)" int, "type" int, "#" int);
INSERT INTO "what? a ""ta`ble" VALUES (1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11), (2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
CREATE TABLE "a/b {c}" (id int PRIMARY KEY);
INSERT INTO "a/b {c}" VALUES (1);
CREATE TABLE "report.csv" (id int PRIMARY KEY);
INSERT INTO "report.csv" VALUES (1);
CREATE TABLE user_log (id int PRIMARY KEY, user_name varchar(20), username varchar(20), "user name" varchar(20));
INSERT INTO user_log VALUES (1, 'a', 'b', 'c');
CREATE TABLE userlog (id int PRIMARY KEY);
INSERT INTO userlog VALUES (2);
CREATE TABLE api (id int PRIMARY KEY);
INSERT INTO api VALUES (1);
CREATE TABLE health (id int PRIMARY KEY);
INSERT INTO health VALUES (1);

-- Keys
CREATE TABLE heap (n int, note varchar(20));
INSERT INTO heap VALUES (1, 'same'), (1, 'same'), (2, NULL), (NULL, 'x'), (1, 'same');
CREATE TABLE tag (name varchar(20) PRIMARY KEY);
INSERT INTO tag VALUES ('a/b'), ('c,d'), ('e f'), ('x.json');

-- Relations
CREATE TABLE people (
	id int PRIMARY KEY, name varchar(20) NOT NULL, password varchar(20), parent_id int,
	FOREIGN KEY (parent_id) REFERENCES people (id));
INSERT INTO people VALUES (1, 'Ann', 's3cret', NULL), (2, 'Bob', 's3cret', 1), (3, 'Cy', 's3cret', 1);
CREATE TABLE profile (person_id integer PRIMARY KEY, bio varchar(20), FOREIGN KEY (person_id) REFERENCES people (id));
INSERT INTO profile VALUES (1, 'first');
CREATE TABLE follows (
	follower_id int NOT NULL, followee_id int NOT NULL, PRIMARY KEY (follower_id, followee_id),
	FOREIGN KEY (follower_id) REFERENCES people (id), FOREIGN KEY (followee_id) REFERENCES people (id));
INSERT INTO follows VALUES (2, 1), (3, 1), (1, 3);
CREATE TABLE airport (id int PRIMARY KEY, code varchar(3) NOT NULL UNIQUE, flights int);
INSERT INTO airport VALUES (1, 'OSL', 2), (2, 'LIM', 1);
CREATE TABLE flight (
	id int PRIMARY KEY, origin_code varchar(3), destination varchar(3),
	FOREIGN KEY (origin_code) REFERENCES airport (code), FOREIGN KEY (destination) REFERENCES airport (code));
INSERT INTO flight VALUES (1, 'OSL', 'LIM'), (2, 'LIM', 'OSL'), (3, 'OSL', NULL);
CREATE TABLE post (id int PRIMARY KEY, people int, title varchar(20), FOREIGN KEY (people) REFERENCES people (id));
INSERT INTO post VALUES (1, 1, 'one'), (2, 2, 'two');
CREATE TABLE likes (person_id int, post_id int, FOREIGN KEY (person_id) REFERENCES people (id), FOREIGN KEY (post_id) REFERENCES post (id));
INSERT INTO likes VALUES (3, 1), (3, 2);
CREATE VIEW family AS SELECT parent_id, count(*) AS children FROM people GROUP BY parent_id;
