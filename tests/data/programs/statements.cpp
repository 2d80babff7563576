// Solutions, a validator and a checker for unlike statements: `statements NAME [faulty]`.
#include <algorithm>
#include <cassert>
#include <fstream>
#include <iostream>
#include <map>
#include <numeric>
#include <set>
#include <vector>
using namespace std;
typedef long long L;
bool faulty;
int n;
L c;
vector<L> w, p;

void read_items(bool weight_first) {
  w.resize(n), p.resize(n);
  for (int i = 0; i < n; i++) weight_first ? cin >> w[i] >> p[i] : cin >> p[i] >> w[i];
}
void add_items(vector<L> &best) {
  for (int i = 0; i < n; i++)
    for (L j = c; j >= w[i]; j--) best[j] = max(best[j], best[j - w[i]] + p[i]);
}
// A large capacity and small profits. It relies on every item fitting, and on the total profit.
void by_profit() {
  cin >> n >> c, read_items(true);
  assert(*max_element(w.begin(), w.end()) <= c && accumulate(p.begin(), p.end(), 0LL) <= 20000);
  vector<L> lightest(20001, faulty ? 1000000000 : 1e18);
  lightest[0] = 0;
  for (int i = 0; i < n; i++)
    for (int j = 20000; j >= p[i]; j--) lightest[j] = min(lightest[j], lightest[j - p[i]] + w[i]);
  int best = 20000;
  while (lightest[best] > c) best--;
  cout << best << "\n";
}
int by_profit_validator() {
  cin >> n >> c, read_items(true);
  if (*max_element(w.begin(), w.end()) > c) return cerr << "an item does not fit\n", 43;
  return accumulate(p.begin(), p.end(), 0LL) <= 20000 ? 42 : 43;
}
// A number of cases, each with a row of profits and a row of weights.
void counted_cases() {
  int t;
  vector<L> best(1001);
  for (cin >> t; t--; cout << best[c] << "\n") {
    cin >> n >> c, w.resize(n), p.resize(n);
    for (L &x : p) cin >> x;
    for (L &x : w) cin >> x;
    if (!faulty) fill(best.begin(), best.end(), 0);
    add_items(best);
  }
}
// How many subsets have the sum c.
void count_subsets() {
  cin >> n >> c;
  vector<L> sums[2] = {{0}, {0}};
  for (L i = 0, x; i < n && cin >> x; i++)
    for (int j = sums[i % 2].size(); j--;) sums[i % 2].push_back(sums[i % 2][j] + x);
  sort(sums[1].begin(), sums[1].end());
  if (faulty) sums[1].erase(unique(sums[1].begin(), sums[1].end()), sums[1].end());
  L ways = 0;
  for (L x : sums[0]) {
    auto [first, last] = equal_range(sums[1].begin(), sums[1].end(), c - x);
    ways += last - first;
  }
  cout << ways << "\n";
}
// Cases until the file ends; the answer is the number of chosen items, and their indices.
void chosen_items() {
  while (cin >> c >> n) {
    read_items(false);
    vector<vector<L>> best(n + 1, vector<L>(c + 1));
    for (int i = 0; i < n; i++)
      for (L j = 0; j <= c; j++)
        best[i + 1][j] = max(best[i][j], j < w[i] ? 0 : best[i][j - w[i]] + p[i]);
    vector<int> chosen;
    for (int i = n; i--;)
      if (best[i + 1][c] != best[i][c]) chosen.push_back(i), c -= faulty ? 0 : w[i];
    cout << chosen.size() << "\n";
    for (int i : chosen) cout << i << " ";
    cout << "\n";
  }
}
int chosen_items_checker(char **files) {
  ifstream input(files[0]), output(files[1]), answer(files[2]);
  for (cin.rdbuf(input.rdbuf()); cin >> c >> n;) {
    read_items(false);
    L count = -1, best, item;
    set<L> chosen;
    for (output >> count; count > 0 && output >> item && item >= 0 && item < n; count--)
      chosen.insert(item);
    answer >> best;
    for (L i : chosen) c -= w[i], best -= p[i];
    if (count || c < 0 || best) return cerr << "not a best packing\n", 1;
  }
  return 0;
}
// Cases until "0 0"; the answer is the least weight that has the best profit, and that profit.
void terminated_cases() {
  while (cin >> c >> n && (c || n)) {
    read_items(true);
    vector<L> best(c + 1);
    add_items(best);
    cout << (faulty ? c : find(best.begin(), best.end(), best[c]) - best.begin()) << " " << best[c] << "\n";
  }
}
int main(int count, char **words) {
  string name = words[1];
  faulty = count == 3;
  if (name == "validator") return by_profit_validator();
  if (name == "checker") return chosen_items_checker(words + 2);
  map<string, void (*)()>{{"by-profit", by_profit}, {"counted", counted_cases},
                          {"subsets", count_subsets}, {"chosen", chosen_items},
                          {"terminated", terminated_cases}}.at(name)();
}
