import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

type Stage = components["schemas"]["Stage"];

function dataOf<T>(answer: { data?: T; error?: unknown }): T {
  if (answer.data === undefined) {
    throw new Error(JSON.stringify(answer.error));
  }
  return answer.data;
}

export async function ask(baseUrl: string, headers: Record<string, string>) {
  const api = createClient<paths>({ baseUrl, headers, querySerializer: { object: { style: "form", explode: true } } });

  async function titles(query: paths["/shows"]["get"]["parameters"]["query"]): Promise<(string | undefined)[]> {
    return dataOf(await api.GET("/shows", { params: { query } })).results.map((show) => show.title);
  }

  const groups = dataOf(
    await api.GET("/shows.json", {
      params: {
        query: { groupBy: "stageId,YEAR(starts) year", aggregate: "SUM(seats) sold", orderBy: "-sold", otherArguments: { soldAbove: 50 } },
      },
    }),
  ).results.map((group): [number | null | undefined, unknown, unknown] => [group.stageId, group.year, group.sold]);

  const stages: Stage[] = dataOf(
    await api.GET("/stages", {
      params: {
        query: {
          "shows.countGreaterThan": 1,
          fields: "name,shows.count",
          include: "shows",
          "include.shows.titleContains": "night",
          "include.shows.orderBy": "-seats",
          "include.shows.take": 1,
        },
      },
    }),
  ).results;
  const counts: (number | undefined)[] = stages.map((stage) => stage.showsCount);

  const created = dataOf(await api.POST("/shows", { body: { title: "Encore", billing: "headline", stageId: 2, starts: "2025-06-01T20:00:00Z" } }));

  return {
    search: await titles({ search: "night jazz" }),
    or: await titles({ "or.seats": 10, "or.titleContains": "jazz" }),
    not: await titles({ "not.titleContains": "night", billingIn: ["support", "opening"] }),
    member: await titles({ "rider.drink": "tea" }),
    other: await titles({ otherArguments: { "rider.chairsAbove": 3 } }),
    groups,
    counts,
    included: stages.map((stage) => stage.shows?.map((show) => show.title)),
    created: created.result?.billing,
  };
}

// The types must also refuse what the API does.
export const mistakes: paths["/shows"]["get"]["parameters"]["query"][] = [
  // @ts-expect-error: it is not one of the enum's values
  { billing: "interval" },
  // @ts-expect-error: the column is hidden
  { "or.fee": 1 },
  // @ts-expect-error: it is a number
  { "not.seats": "many" },
];
