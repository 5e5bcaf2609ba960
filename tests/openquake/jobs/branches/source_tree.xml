<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="t">
<logicTreeBranchSet branchSetID="m" uncertaintyType="sourceModel">
  <logicTreeBranch branchID="m1"><uncertaintyModel>sources.xml</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="m2"><uncertaintyModel>other.xml</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="x" uncertaintyType="extendModel" applyToBranches="m2">
  <logicTreeBranch branchID="x1"><uncertaintyModel>extra.xml</uncertaintyModel><uncertaintyWeight>0.3</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="x2"><uncertaintyModel>weak.xml</uncertaintyModel><uncertaintyWeight>0.7</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="ab" uncertaintyType="abGRAbsolute" applyToSources="p" applyToBranches="m1">
  <logicTreeBranch branchID="ab1"><uncertaintyModel>3.3 1.05</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="ab2"><uncertaintyModel>2.4 0.85</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="b" uncertaintyType="bGRRelative" applyToTectonicRegionType="Active Shallow Crust" applyToBranches="x1 x2 ab1 ab2">
  <logicTreeBranch branchID="b1"><uncertaintyModel>-0.15</uncertaintyModel><uncertaintyWeight>0.3</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="b2"><uncertaintyModel>0.15</uncertaintyModel><uncertaintyWeight>0.7</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="mx" uncertaintyType="maxMagGRRelative" applyToSources="p f g">
  <logicTreeBranch branchID="mx1"><uncertaintyModel>-0.25</uncertaintyModel><uncertaintyWeight>0.4</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="mx2"><uncertaintyModel>0.45</uncertaintyModel><uncertaintyWeight>0.6</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="dip" uncertaintyType="simpleFaultDipRelative" applyToSources="f">
  <logicTreeBranch branchID="dip1"><uncertaintyModel>-20</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="dip2"><uncertaintyModel>15</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="top" uncertaintyType="maxMagGRAbsolute" applyToSources="f" applyToBranches="dip1">
  <logicTreeBranch branchID="top1"><uncertaintyModel>6.5</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="top2"><uncertaintyModel>7.3</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
</logicTree>
</nrml>
